//! Named figures, and how samples and cases are pooled into them.

use std::fmt;

/// In the order in which they were first measured.
#[derive(Default)]
pub(super) struct Samples(Vec<(String, Vec<f64>)>);

pub(super) struct Figures(pub(super) Vec<(String, f64)>);

impl Samples {
    pub(super) fn add(&mut self, name: &str, value: f64) {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some((_, values)) => values.push(value),
            None => self.0.push((name.to_owned(), vec![value])),
        }
    }

    /// One trial of a share, which is given in percent.
    pub(super) fn count(&mut self, name: &str, success: bool) {
        self.add(name, if success { 100.0 } else { 0.0 });
    }

    /// The median of what is named a median, and the mean of the rest.
    pub(super) fn into_figures(self) -> Figures {
        let pool = |(name, values): (String, Vec<f64>)| {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let value = if name.contains("median") { median(values) } else { mean };
            (name, value)
        };
        Figures(self.0.into_iter().map(pool).collect())
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

impl Figures {
    /// Every case weighs the same.
    pub(super) fn pool(cases: &[Self]) -> Self {
        let mut samples = Samples::default();
        cases.iter().flat_map(|case| &case.0).for_each(|(name, value)| samples.add(name, *value));
        samples.into_figures()
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figures: Vec<_> = self.0.iter().map(|(name, value)| format!("{name} {value:.1}")).collect();
        out.write_str(&figures.join("  "))
    }
}
