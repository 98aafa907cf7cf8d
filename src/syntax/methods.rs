//! What the methods of the language's own objects do, by their names.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// These only look at a string, number, array, date, expression or collection, and give something new.
const INSPECTORS: &str = "charAt charCodeAt codePointAt concat endsWith exec flat getDate getDay getFullYear getHours \
    getMinutes getMonth getTime getTimezoneOffset has hasOwnProperty includes indexOf isPrototypeOf join keys lastIndexOf \
    localeCompare match matchAll normalize padEnd padStart propertyIsEnumerable repeat replace replaceAll search slice split \
    startsWith substr substring test toFixed toISOString toLocaleLowerCase toLocaleString toLocaleUpperCase toLowerCase \
    toReversed toSorted toSpliced toString toUpperCase trim trimEnd trimStart valueOf";
/// The same, but they give a part of what they look at.
pub const ACCESSORS: [&str; 4] = ["at", "get", "values", "entries"];
const MUTATORS: [&str; 13] = [
    "push",
    "unshift",
    "pop",
    "shift",
    "splice",
    "sort",
    "reverse",
    "fill",
    "copyWithin",
    "set",
    "add",
    "delete",
    "clear",
];
/// These call their callback for each element.
const VISITORS: [&str; 6] = ["forEach", "map", "filter", "flatMap", "reduce", "reduceRight"];
/// These call it for the first element, and perhaps for more.
pub const SEARCHERS: [&str; 6] = ["some", "every", "find", "findIndex", "findLast", "findLastIndex"];

pub fn is_inspector(method: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| INSPECTORS.split(' ').collect());
    NAMES.contains(method)
}

pub fn is_visitor(method: &str) -> bool {
    VISITORS.contains(&method) || SEARCHERS.contains(&method)
}

pub fn is_mutator(method: &str) -> bool {
    MUTATORS.contains(&method)
}

/// It leaves its receiver as it is, but may hand on what that holds.
pub fn only_reads(method: &str) -> bool {
    is_inspector(method) || is_visitor(method) || ACCESSORS.contains(&method)
}

/// It gives what its receiver holds to a callback, or to its caller.
pub fn hands_out(method: &str) -> bool {
    const OTHERS: [&str; 11] =
        ["pop", "shift", "splice", "sort", "reverse", "slice", "concat", "flat", "toReversed", "toSorted", "toSpliced"];
    is_visitor(method) || ACCESSORS.contains(&method) || OTHERS.contains(&method)
}

pub fn gives_a_primitive(method: &str) -> bool {
    is_inspector(method) && !matches!(method, "split" | "match" | "exec" | "valueOf")
}
