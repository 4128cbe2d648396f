//! Lists of names, as users type them in one setting or flag.

/// The items of a list with commas between. A comma inside brackets, as in `p[1,2]`, divides nothing.
pub fn split_names(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let items = list.split(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ',' && depth == 0
    });
    items.map(str::trim).filter(|item| !item.is_empty()).collect()
}

/// Whether `name` is `variable` itself or the array that holds it: `p` stands for `p[1]` and Stan's `p.1`.
pub fn stands_for(name: &str, variable: &str) -> bool {
    let is_index = |rest: &str| {
        rest.starts_with('[')
            || rest.strip_prefix('.').is_some_and(|index| index.starts_with(char::is_numeric))
    };
    variable.strip_prefix(name).is_some_and(|rest| rest.is_empty() || is_index(rest))
}
