//! `noise(sd)`. A sample depends on nothing but its seed, source and step, so a test's events and
//! constants do not shift it.

use std::f64::consts::TAU;

/// By Box and Muller's transform.
pub(super) fn gaussian(seed: u64, source: u64, step: u64) -> f64 {
    let first = mix(mix(mix(seed) ^ source) ^ step);
    let uniform = |bits: u64| ((bits >> 11) + 1) as f64 / (1_u64 << 53) as f64;
    (-2.0 * libm::log(uniform(first))).sqrt() * libm::cos(TAU * uniform(mix(first)))
}

/// One round of SplitMix64.
fn mix(state: u64) -> u64 {
    let bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

#[cfg(test)]
mod tests {
    use super::gaussian;

    #[test]
    fn samples_are_normal_and_independent() {
        const COUNT: u64 = 100_000;
        let mean = |of: &dyn Fn(u64) -> f64| (0..COUNT).map(of).sum::<f64>() / COUNT as f64;
        // Each bound is about four standard errors.
        assert!(mean(&|step| gaussian(1, 0, step)).abs() < 0.013);
        assert!((mean(&|step| gaussian(1, 0, step).powi(2)) - 1.0).abs() < 0.018);
        assert!((mean(&|step| (gaussian(1, 0, step).abs() < 1.0).into()) - 0.6827).abs() < 0.006);
        for (seed, source, lag) in [(2, 0, 0), (1, 1, 0), (1, 0, 1)] {
            assert!(mean(&|step| gaussian(1, 0, step) * gaussian(seed, source, step + lag)).abs() < 0.013);
        }
    }
}
