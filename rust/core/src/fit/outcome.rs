//! The result of one test of independence, and whether it had enough rows.

/// A test needs this many observations for each parameter to have any power. It is the
/// usual rule for chi-squared tests.
const ROWS_PER_PARAMETER: f64 = 5.0;

/// A p-value needs this many observations, and one more for each given node. In fewer, the ranks
/// of two columns often agree exactly by chance, which passes for a perfect correlation.
const LEAST_OBSERVATIONS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub p_value: f64,
    /// The conditional mutual information in nats, less what chance alone would give.
    pub information: f64,
    pub observations: f64,
    pub parameters: f64,
}

impl Outcome {
    pub const SKIPPED: Self = Self {
        p_value: 1.0,
        information: 0.0,
        observations: 0.0,
        parameters: 0.0,
    };

    /// Whether there were enough observations for a rejection to mean something.
    pub fn can_reject(&self, given: usize) -> bool {
        self.observations.round() >= LEAST_OBSERVATIONS + given as f64
    }

    /// Whether there were enough for a pass to mean something.
    pub fn has_power(&self) -> bool {
        // Even the simplest test estimates a mean and a slope.
        self.observations >= ROWS_PER_PARAMETER * self.parameters.max(2.0)
    }
}
