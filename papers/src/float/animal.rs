//! Stages d to g of Jändel's evolutionary path (its Fig. 2). White is food, and black is poison.

use super::learner::conserve;
use crate::chessboard::{Examples, NU, kernel};

/// At stage e, the animal eats only what is at least this like a remembered food.
pub const LEAST_LIKENESS: f64 = 0.8;
/// The learning rate of Eq. 8 at stage g, in Tmax.
const RATE: f64 = 0.2;

/// How an animal decides whether to eat.
#[derive(Clone, Copy)]
pub enum Recall {
    /// Stage d: by the valence of the memory whose basin holds the input.
    Nearest,
    /// Stage e: the same, if that memory is similar enough.
    Tempered,
    /// Stage f onwards: by the weighted sum over all memories (Eq. 11).
    Oscillating,
}

#[derive(Clone)]
pub struct Animal {
    pub recall: Recall,
    pub memory: Examples,
    pub weights: Vec<f64>,
}

impl Animal {
    /// Meets each of `world` once, and imprints those that it gets wrong.
    pub fn surprised_by(world: &Examples, recall: Recall) -> Self {
        let mut animal = Self {
            recall,
            memory: Examples::default(),
            weights: Vec::new(),
        };
        for (point, &white) in world.points.iter().zip(&world.white) {
            if animal.eats(point) != white {
                animal.memory.points.push(point.clone());
                animal.memory.white.push(white);
                animal.weights.push(NU);
            }
        }
        animal
    }

    pub fn eats(&self, point: &[f64]) -> bool {
        let least_likeness = match self.recall {
            Recall::Nearest => 0.0,
            Recall::Tempered => LEAST_LIKENESS,
            Recall::Oscillating => return self.memory.score(&self.weights, point) > 0.0,
        };
        let likenesses = self.memory.points.iter().map(|each| kernel(each, point));
        let nearest = (likenesses.zip(&self.memory.white)).max_by(|a, b| a.0.total_cmp(&b.0));
        nearest.is_some_and(|(likeness, &white)| white && likeness >= least_likeness)
    }

    /// Stage g: Eq. 8, with what the animal meets in the trap. The updates add up unclipped, as in
    /// the core, and the collective one leaves a mean weight of `nu`.
    pub fn tuned_awake(&self, world: &Examples, nu: f64) -> Self {
        let (mut tuned, met) = (self.clone(), vec![RATE; world.len()]);
        for (i, weight) in tuned.weights.iter_mut().enumerate() {
            *weight -= self.memory.valence(i) * world.score(&met, &self.memory.points[i]);
        }
        let all: Vec<usize> = (0..self.memory.len()).collect();
        conserve(&mut tuned.weights, &all, nu * all.len() as f64);
        tuned
    }
}
