//! Bad settings, and the limits.

use super::*;

#[test]
fn each_mistake_is_named() {
    for (settings, cause) in [
        ("model = 'AB'", "needs `data`, or `levels`"),
        ("levels = '2x2'; data = 'builtin:heart'", "not both"),
        ("levels = '2 by 2'", "write levels as"),
        ("levels = '2x1'", "at least 2 levels"),
        ("levels = '2x2'; model = 'AC'", "unknown factor `C`"),
        ("levels = '2x2'; prior = 'dirichlet:0'", "from 1e-8"),
        ("levels = '2x2'; prior = 'dirichlet:1,2,3'", "each of the 4 cells"),
        ("levels = '2x2'; alpha = 1", "goes with"),
        ("levels = '2x2'; counts = '1, 2'", "has 4 cells"),
        ("levels = '2x2'; sample_size = 2; other_cells = 1", "more than `sample_size`"),
        ("levels = '2x2x2'; model = 'AB+BC'; order = 'A,C,B'", "not perfect"),
        ("levels = '2x2x2'; model = 'AB+BC'; order = 'A,B,B'", "each factor once"),
        ("levels = '2x2x2'; model = 'AB+BC+AC'; parameters = 'logits'", "not decomposable"),
        ("levels = '1025x1024'", "limit of 1048576 cells"),
        ("levels = '99999999999x99999999999x99999999999'", "limit of 1048576 cells"),
    ] {
        let message = try_target(settings).err().unwrap_or_else(|| panic!("{settings}")).to_string();
        assert!(message.contains(cause), "{settings}: {message}");
    }
}

#[test]
fn past_the_limit_on_parameters_only_closed_forms_remain() {
    let target = prior("AB", "300x300", "perks");
    assert!(estimate(&*target, "factorised", "log_constant").value.is_finite());
    assert!(try_run(&*target, "laplace", 1).unwrap_err().to_string().contains("limit of 2048"));
}
