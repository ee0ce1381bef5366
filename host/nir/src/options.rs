//! What the user must add to a graph.

use pulsekernel_formats::InputError;

const USUAL_TICKS: u32 = 256;

/// What a neuron does on firing. A graph does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reset {
    /// It returns to zero.
    Zero,
    /// It loses its threshold.
    Subtract,
}

impl Reset {
    /// "zero" or "subtract".
    pub fn name(self) -> &'static str {
        match self {
            Self::Zero => "zero",
            Self::Subtract => "subtract",
        }
    }
}

/// What a graph leaves open.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The step with which it was trained, which becomes a tick.
    pub tick_us: u32,
    /// The steps of one example.
    pub ticks: u32,
    /// Without one, IF nodes subtract, as in Sinabs, and the others return to zero.
    pub reset: Option<Reset>,
}

impl Options {
    /// For a graph that was trained with steps of `dt` seconds, which is a whole number of
    /// microseconds. An example has 256 of them.
    pub fn with_step(dt: f64) -> Result<Self, InputError> {
        let exact = dt * 1e6;
        let tick_us = exact.round() as u32;
        if tick_us > 0 && (f64::from(tick_us) / exact - 1.0).abs() < 1e-3 {
            return Ok(Self {
                tick_us,
                ticks: USUAL_TICKS,
                reset: None,
            });
        }
        let remedy = "Give a whole number of microseconds, in seconds, such as 0.001";
        Err(InputError::new(format!("the step is {dt}"), remedy))
    }
}
