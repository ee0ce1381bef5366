//! The microcircuit with adaptive synapses (Mayr et al. 2007, Fig. 1 and Eqs. 1 to 3).
//!
//! A pulse of neuron 2 lifts neuron 3 just past half its threshold, from where a pulse of neuron 1
//! fires it at once. Neuron 3's pulse then shuts the synapse from 1 to 4. Times are in
//! milliseconds. The paper's text gives only the two thresholds.

const THRESHOLD: f64 = 1.0;
const THRESHOLD_CURRENT: f64 = 0.02;

const STEP: f64 = 0.001;
const PULSE_STEPS: u32 = 100;
/// Eq. 1. The weights are forgotten between pulses, so that only the order of pulses counts.
const MEMBRANE_DECAY: f64 = 20.0;
const RATE_31: f64 = 22_500.0;
const RATE_32: f64 = -1_600.0;
/// Eq. 2. W41 rests low and grows during a pulse, so that little passes before it can be shut.
const DENDRITE_DECAY: f64 = 10.0;
const RATE_41: f64 = -2_500.0;
/// With this, a pulse that is not blocked carries one threshold of charge.
const RESTING_41: f64 = 0.66;
/// W42 and W43.
const GATING_WEIGHT: f64 = 0.1;

/// What the circuit did with two regular pulse trains.
pub struct Rates {
    /// Pulses of neuron 3 for each of neuron 1.
    pub correlated: f64,
    /// Pulses of neuron 4 for each of neuron 1.
    pub output: f64,
    /// Eq. 3, normalised: the share of neuron 1's pulse time in which neuron 3 is pulsing too.
    pub correlation: f64,
}

#[derive(Default)]
struct Neuron {
    potential: f64,
    pulse_steps_left: u32,
    pulses: u32,
}

impl Neuron {
    /// Integrates for one step, and gives 1 during a pulse and 0 otherwise.
    fn step(&mut self, current: f64) -> f64 {
        self.pulse_steps_left = self.pulse_steps_left.saturating_sub(1);
        self.potential += current * STEP;
        if self.potential >= THRESHOLD {
            (self.potential, self.pulse_steps_left) = (0.0, PULSE_STEPS);
            self.pulses += 1;
        }
        f64::from(self.pulse_steps_left > 0)
    }
}

/// The constants that we chose, in words.
pub fn constants() -> String {
    format!(
        "pulses of {} ms; in Eq. 1, γ = {MEMBRANE_DECAY} and μ = {RATE_31} for W31 and {RATE_32} \
         for W32; in Eq. 2, γ = {DENDRITE_DECAY}, μ = {RATE_41}, W∞ = {RESTING_41} and W42 = W43 = \
         {GATING_WEIGHT}, all with time in ms",
        STEP * f64::from(PULSE_STEPS)
    )
}

/// Runs for `duration` with neurons 1 and 2 firing at the given pulses a millisecond.
pub fn run(rate_1: f64, rate_2: f64, duration: f64) -> Rates {
    let [mut first, mut second, mut third, mut fourth]: [Neuron; 4] = Default::default();
    second.potential = 0.37;
    let (mut w31, mut w32, mut w41) = (0.0_f64, 0.0_f64, RESTING_41);
    let mut overlap = 0.0;
    for _ in 0..(duration / STEP) as u32 {
        let (x1, x2) = (first.step(rate_1), second.step(rate_2));
        let excess = third.potential - THRESHOLD / 2.0;
        // The synapses are excitatory, so no weight goes below zero.
        w31 = (w31 + STEP * (RATE_31 * excess * x1 - MEMBRANE_DECAY * w31)).max(0.0);
        w32 = (w32 + STEP * (RATE_32 * excess * x2 - MEMBRANE_DECAY * w32)).max(0.0);
        let x3 = third.step(w31 * x1 + w32 * x2);
        let gating = GATING_WEIGHT * (x2 + x3);
        let adaptation = RATE_41 * (gating - THRESHOLD_CURRENT) * w41 * x1;
        w41 += STEP * (adaptation - DENDRITE_DECAY * (w41 - RESTING_41));
        fourth.step(w41 * x1 + gating);
        overlap += x1 * x3;
    }
    let inputs = f64::from(first.pulses);
    Rates {
        correlated: f64::from(third.pulses) / inputs,
        output: f64::from(fourth.pulses) / inputs,
        correlation: overlap / (inputs * f64::from(PULSE_STEPS)),
    }
}
