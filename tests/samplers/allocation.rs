//! No kernel allocates in a step.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use bayesbench::{Catalog, Error, State, StreamKey};

use crate::conformance::SAMPLERS;
use crate::target;
use crate::targets::FAMILIES;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system allocator unchanged, and the counter itself never allocates.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn no_step_allocates() {
    const WARMUP: usize = 100;
    let (catalog, mut stream) = (Catalog::builtin(), StreamKey::from_seed(1).stream(0));
    // The ladder makes a new Laplace approximation at each step, and its states share them.
    for sampler in SAMPLERS.iter().filter(|sampler| *sampler != crate::conformance::LADDER) {
        let choice = catalog.sampler(&format!("name = 'cycle'\nkernels = [{{ {sampler} }}]")).unwrap();
        for family in FAMILIES {
            let (target, at_first) = (target(family), ALLOCATIONS.get());
            let mut kernel = match choice.kernel(&*target) {
                Err(Error::NotApplicable(_)) => continue,
                other => other.unwrap_or_else(|error| panic!("{sampler} on {family}: {error}")),
            };
            let mut density = target.density().unwrap();
            let mut state = State::new(density.start());
            let mut before = 0;
            for iteration in 0..2 * WARMUP {
                let step = kernel.step(&mut *density, &mut state, &mut stream);
                let step = step.unwrap_or_else(|error| panic!("{sampler} on {family}: {error}"));
                if iteration < WARMUP {
                    kernel.adapt(iteration, WARMUP, &state, step);
                    before = ALLOCATIONS.get();
                }
            }
            assert!(before > at_first, "the counter does not count");
            assert_eq!(ALLOCATIONS.get(), before, "{sampler} on {family}");
        }
    }
}
