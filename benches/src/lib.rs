//! Seeded data for the comparison and the simulations.

/// A linear congruential generator, with Knuth's constants.
pub struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u32 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as u32
    }

    /// Any byte.
    pub fn byte(&mut self) -> u8 {
        (self.next() >> 24) as u8
    }

    /// A number below `limit`, which must fit 32 bits.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.next()) * limit as u64) >> 32) as usize
    }

    /// `count` distinct numbers below `limit`, in ascending order.
    pub fn subset(&mut self, mut count: usize, limit: usize) -> Vec<usize> {
        let mut is_chosen = |&number: &usize| {
            let chosen = self.below(limit - number) < count;
            count -= usize::from(chosen);
            chosen
        };
        (0..limit).filter(&mut is_chosen).collect()
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        f64::from(self.next()) < probability * f64::from(u32::MAX)
    }
}

/// Pseudo-random bytes.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Random(seed);
    (0..len).map(|_| random.byte()).collect()
}
