//! Embedded tables that are searched where they lie, so that nothing is parsed or copied at start-up.

use std::cmp::Ordering;

/// Lines of `key<TAB>value`, in the byte order of their keys.
pub(super) struct Table(pub(super) &'static [u8]);

impl Table {
    pub(super) fn get(&self, key: &str) -> Option<&'static str> {
        self.first_from(key).filter(|&(found, _)| found == key).map(|(_, value)| value)
    }

    /// The first row whose key is not below `key`.
    pub(super) fn first_from(&self, key: &str) -> Option<(&'static str, &'static str)> {
        let (mut low, mut high, mut found) = (0, self.0.len(), None);
        while low < high {
            let middle = low.midpoint(high);
            let start = self.0[..middle].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            let end = middle + self.0[middle..].iter().position(|&byte| byte == b'\n')?;
            let row = str::from_utf8(&self.0[start..end]).ok()?.split_once('\t')?;
            match row.0.cmp(key) {
                Ordering::Less => low = end + 1,
                Ordering::Equal => return Some(row),
                Ordering::Greater => (high, found) = (start, Some(row)),
            }
        }
        found
    }
}
