//! Texts that are the same only for things that give the same records. A stored [`Key`](crate::Key) is the hash
//! of one, and methods share a fit or their resamples where those have the same.
//!
//! A key takes its subject apart without `..` and matches without `_`. So a new option does not compile until it
//! has been put in the key, or left out with a reason.

/// Something that records depend on.
pub(crate) trait Keyed {
    fn key(&self) -> String;
}

/// The key of several parts. Each comes after its length, so no two lists run together into one text.
pub(crate) fn join(parts: &[&dyn Keyed]) -> String {
    parts.iter().map(|part| part.key()).map(|key| format!("{}:{key};", key.len())).collect()
}

macro_rules! keyed_by_text {
    ($($type:ty),*) => {$(
        impl Keyed for $type {
            fn key(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

// A double prints with as many digits as tell it from every other.
keyed_by_text!(bool, u32, u64, usize, f64, str, String, crate::input::Formula);

impl<T: Keyed + ?Sized> Keyed for &T {
    fn key(&self) -> String {
        T::key(self)
    }
}

impl<T: Keyed> Keyed for Option<T> {
    fn key(&self) -> String {
        self.as_ref().map_or(String::new(), |value| join(&[value]))
    }
}

impl<T: Keyed> Keyed for Vec<T> {
    fn key(&self) -> String {
        self.iter().map(|item| join(&[item])).collect()
    }
}
