//! BridgeStan's C interface (bridgestan.h, version 2), and all of this crate's unsafe code.
//!
//! Loading a library trusts it to keep to that header. The wrappers check every length.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::path::Path;
use std::ptr::{NonNull, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

type Handle = NonNull<c_void>;
type Message = *mut *mut c_char;
/// The engine's own words are the error.
pub type Outcome<T> = Result<T, String>;

macro_rules! interface {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)+) => {
        /// A loaded library. It is never unloaded, since C++ leaves destructors with the threads that ran it.
        pub struct Library {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
            library: libloading::Library,
        }

        impl Library {
            fn bind(library: libloading::Library) -> Outcome<Self> {
                // SAFETY: each signature is the header's, and the pointers live as long as `library`.
                Ok(Self { $($name: unsafe { symbol(&library, stringify!($name))? },)+ library })
            }
        }
    };
}

interface! {
    bs_model_construct(*const c_char, c_uint, Message) -> Option<Handle>;
    bs_model_destruct(Handle);
    bs_free_error_msg(*mut c_char);
    bs_model_info(Handle) -> *const c_char;
    bs_param_names(Handle, bool, bool) -> *const c_char;
    bs_param_unc_names(Handle) -> *const c_char;
    bs_param_num(Handle, bool, bool) -> c_int;
    bs_param_unc_num(Handle) -> c_int;
    bs_param_constrain(Handle, bool, bool, *const f64, *mut f64, Option<Handle>, Message) -> c_int;
    bs_param_unconstrain(Handle, *const f64, *mut f64, Message) -> c_int;
    bs_log_density(Handle, bool, bool, *const f64, *mut f64, Message) -> c_int;
    bs_log_density_gradient(Handle, bool, bool, *const f64, *mut f64, *mut f64, Message) -> c_int;
    bs_rng_construct(c_uint, Message) -> Option<Handle>;
    bs_rng_destruct(Handle);
    bs_set_print_callback(extern "C" fn(*const c_char, usize), Message) -> c_int;
}

/// Held during calls that may not be safe on several threads.
static TURN: Mutex<()> = Mutex::new(());
static PRINTED: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

extern "C" fn keep_printed(text: *const c_char, length: usize) {
    const MOST_BYTES: usize = 1000;
    let mut printed = lock(&PRINTED);
    let length = length.min(MOST_BYTES - printed.len());
    if length > 0 {
        // SAFETY: the engine passes at least `length` bytes.
        printed.extend(unsafe { std::slice::from_raw_parts(text.cast::<u8>(), length) });
    }
}

/// The beginning of what programs have printed since the last call.
pub fn take_printed() -> String {
    String::from_utf8_lossy(&std::mem::take(&mut *lock(&PRINTED))).into_owned()
}

unsafe fn symbol<T: Copy>(library: &libloading::Library, name: &str) -> Outcome<T> {
    unsafe { library.get::<T>(name) }.map(|found| *found).map_err(|_| format!("it has no function `{name}`"))
}

unsafe fn copied(text: *const c_char) -> String {
    if text.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}

fn c_string(text: &str) -> Outcome<CString> {
    CString::new(text).map_err(|_| "it holds a null character, so it is not text".to_owned())
}

/// The names under which a library that holds Stan's compiler exports it.
pub struct CompilerSymbols {
    /// `char *(source, include_paths, path_count, options, error_buffer, buffer_length)`
    pub compile: &'static str,
    /// `void (char *)`
    pub free: &'static str,
    /// `const char *(void)`
    pub build: &'static str,
}

impl Library {
    pub fn open(path: &Path) -> Outcome<&'static Self> {
        let cause = |error: libloading::Error| {
            std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
        };
        // SAFETY: the user chose this library, and loading it runs its code.
        let library = Self::bind(unsafe { libloading::Library::new(path) }.map_err(cause)?)?;
        // SAFETY: the header declares this integer.
        let major = unsafe { *symbol::<*const c_int>(&library.library, "bs_major_version")? };
        if major != 2 {
            return Err(format!("it has version {major} of BridgeStan's interface, not 2"));
        }
        let _turn = lock(&TURN);
        // SAFETY: the callback lives for ever, and is safe on any thread.
        library.checked(|message| unsafe { (library.bs_set_print_callback)(keep_printed, message) } == 0)?;
        Ok(Box::leak(Box::new(library)))
    }

    /// The compiled program, and the build of the library that can run it.
    pub fn compile(&self, names: &CompilerSymbols, source: &str, folders: &[String]) -> Outcome<[String; 2]> {
        type Compile = unsafe extern "C" fn(
            *const c_char,
            *const *const c_char,
            usize,
            c_int,
            *mut c_char,
            usize,
        ) -> *mut c_char;
        let (source, mut error) = (c_string(source)?, vec![0; 1 << 14]);
        let folders = folders.iter().map(|folder| c_string(folder)).collect::<Outcome<Vec<_>>>()?;
        let paths: Vec<_> = folders.iter().map(|folder| folder.as_ptr()).collect();
        let _turn = lock(&TURN);
        // SAFETY: the signatures are those of `CompilerSymbols`, and the error's last byte stays null.
        unsafe {
            let compile: Compile = symbol(&self.library, names.compile)?;
            let free: unsafe extern "C" fn(*mut c_char) = symbol(&self.library, names.free)?;
            let build: unsafe extern "C" fn() -> *const c_char = symbol(&self.library, names.build)?;
            let made =
                compile(source.as_ptr(), paths.as_ptr(), paths.len(), 0, error.as_mut_ptr(), error.len() - 1);
            if made.is_null() {
                return Err(copied(error.as_ptr()));
            }
            let compiled = copied(made);
            free(made);
            Ok([compiled, copied(build())])
        }
    }

    /// Makes a call that says whether it succeeded, and otherwise leaves a message.
    #[inline]
    fn checked(&self, call: impl FnOnce(Message) -> bool) -> Outcome<()> {
        let mut message = null_mut();
        if call(&raw mut message) {
            return Ok(());
        }
        // SAFETY: the message is null or the library's own string, which it must free.
        unsafe {
            let text = copied(message);
            (self.bs_free_error_msg)(message);
            Err(text.trim().to_owned())
        }
    }

    fn created(&self, call: impl FnOnce(Message) -> Option<Handle>) -> Outcome<Handle> {
        let mut handle = None;
        self.checked(|message| {
            handle = call(message);
            handle.is_some()
        })?;
        handle.ok_or_else(String::new)
    }
}

/// A program with its data.
pub struct Model {
    library: &'static Library,
    handle: Handle,
    /// The `propto` argument under which this library keeps the constants.
    propto: bool,
    takes_turns: bool,
    pub dimension: usize,
}

// SAFETY: a library built with STAN_THREADS allows calls from any thread, and the others take turns.
unsafe impl Send for Model {}
unsafe impl Sync for Model {}

/// The source of the random numbers in generated quantities.
pub struct Generator(&'static Library, Handle);

// SAFETY: it is plain state, used only through `&mut`.
unsafe impl Send for Generator {}

// SAFETY, for each call below: the handle lives until `drop`, and the slices' lengths are asserted.
impl Model {
    /// `alone` keeps other threads out of the library meanwhile.
    pub fn new(library: &'static Library, data: &str, seed: u32, propto: bool, alone: bool) -> Outcome<Self> {
        let (data, _turn) = (c_string(data)?, alone.then(|| lock(&TURN)));
        let handle = library
            .created(|message| unsafe { (library.bs_model_construct)(data.as_ptr(), seed, message) })?;
        let takes_turns = !unsafe { copied((library.bs_model_info)(handle)) }.contains("STAN_THREADS=true");
        let dimension = unsafe { (library.bs_param_unc_num)(handle) } as usize;
        Ok(Self { library, handle, propto, takes_turns, dimension })
    }

    /// Whether the library was built without threads.
    pub fn takes_turns(&self) -> bool {
        self.takes_turns
    }

    /// The parameters, or with `all` the transformed parameters and generated quantities too.
    pub fn names(&self, all: bool) -> Vec<String> {
        split(&unsafe { copied((self.library.bs_param_names)(self.handle, all, all)) })
    }

    pub fn coordinate_names(&self) -> Vec<String> {
        split(&unsafe { copied((self.library.bs_param_unc_names)(self.handle)) })
    }

    pub fn generator(&self, seed: u32) -> Outcome<Generator> {
        let handle =
            self.library.created(|message| unsafe { (self.library.bs_rng_construct)(seed, message) })?;
        Ok(Generator(self.library, handle))
    }

    /// The log density with its constants and Jacobian, and the gradient if there is room for it.
    #[inline]
    pub fn log_density(&self, x: &[f64], gradient: Option<&mut [f64]>) -> Outcome<f64> {
        assert!(x.len() == self.dimension && gradient.as_ref().is_none_or(|slopes| slopes.len() == x.len()));
        let (Self { library, handle, propto, .. }, mut value) = (self, 0.0);
        let out = &raw mut value;
        self.call(|message| match gradient {
            Some(slopes) => unsafe {
                (library.bs_log_density_gradient)(
                    *handle,
                    *propto,
                    true,
                    x.as_ptr(),
                    out,
                    slopes.as_mut_ptr(),
                    message,
                )
            },
            None => unsafe { (library.bs_log_density)(*handle, *propto, true, x.as_ptr(), out, message) },
        })?;
        Ok(value)
    }

    /// Writes the parameters, or with a generator every variable.
    pub fn constrain(&self, x: &[f64], values: &mut [f64], generator: Option<&mut Generator>) -> Outcome<()> {
        let (all, rng) = (generator.is_some(), generator.map(|generator| generator.1));
        assert!(x.len() == self.dimension && values.len() == self.count(all));
        self.call(|message| unsafe {
            (self.library.bs_param_constrain)(
                self.handle,
                all,
                all,
                x.as_ptr(),
                values.as_mut_ptr(),
                rng,
                message,
            )
        })
    }

    pub fn unconstrain(&self, parameters: &[f64], x: &mut [f64]) -> Outcome<()> {
        assert!(x.len() == self.dimension && parameters.len() == self.count(false));
        self.call(|message| unsafe {
            (self.library.bs_param_unconstrain)(self.handle, parameters.as_ptr(), x.as_mut_ptr(), message)
        })
    }

    /// The number of [`names`](Self::names).
    pub fn count(&self, all: bool) -> usize {
        unsafe { (self.library.bs_param_num)(self.handle, all, all) as usize }
    }

    #[inline]
    fn call(&self, call: impl FnOnce(Message) -> c_int) -> Outcome<()> {
        let _turn = self.takes_turns.then(|| lock(&TURN));
        self.library.checked(|message| call(message) == 0)
    }
}

fn split(names: &str) -> Vec<String> {
    names.split(',').filter(|name| !name.is_empty()).map(String::from).collect()
}

impl Drop for Model {
    fn drop(&mut self) {
        let _turn = self.takes_turns.then(|| lock(&TURN));
        // SAFETY: nothing else holds the handle.
        unsafe { (self.library.bs_model_destruct)(self.handle) }
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        // SAFETY: nothing else holds the handle.
        unsafe { (self.0.bs_rng_destruct)(self.1) }
    }
}
