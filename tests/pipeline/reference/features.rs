//! What went into a pixel, so that a test can tell that it has judged enough of each kind.

#[derive(Clone, Copy, Debug)]
pub enum Feature {
    NormalMapped,
    ShininessMapped,
    Blended,
    KeptByCut,
    CutAway,
    /// By a light that casts shadows.
    Lit,
    Shadowed,
    /// By glass, or near the edge of a shadow.
    PartlyShadowed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Features(u8);

impl Features {
    pub fn add(&mut self, feature: Feature) {
        self.0 |= 1 << feature as u8;
    }

    pub fn add_all(&mut self, others: Self) {
        self.0 |= others.0;
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0 & 1 << feature as u8 != 0
    }
}
