//! The 12-term and 8-term error models at one frequency.

use rfcal_core::{Complex64, ErrorTerms, Matrix2, WaveTerms, principal_root};

/// The six terms of one drive direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PathTerms {
    /// The error box of the driving port.
    pub reflection: ErrorTerms,
    /// The reflection of the idle port, as the device sees it.
    pub load_match: Complex64,
    /// The transmission tracking.
    pub transmission: Complex64,
    /// What reaches the far receiver past the device.
    pub leakage: Complex64,
}

/// The 12-term model. The switch is part of its load matches and trackings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwelveTerms {
    /// With port 1 driving.
    pub forward: PathTerms,
    /// With port 2 driving.
    pub reverse: PathTerms,
}

/// The 8-term model, two error boxes, with the switch terms beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EightTerms {
    /// The error box of port 1.
    pub port1: ErrorTerms,
    /// The error box of port 2.
    pub port2: ErrorTerms,
    /// From port 1's raw incident wave to port 2's raw outgoing wave, through a flush thru without mismatch.
    pub forward_tracking: Complex64,
    /// `a2/b2` with port 1 driving.
    pub forward_switch: Complex64,
    /// `a1/b1` with port 2 driving.
    pub reverse_switch: Complex64,
}

impl TwelveTerms {
    /// The true S-parameters for raw ratios. This is the plain reference for the vector kernel.
    pub fn correct(self, raw: Matrix2) -> Matrix2 {
        let Self { forward, reverse } = self;
        let n = Matrix2::new(
            (raw.m11 - forward.reflection.directivity) / forward.reflection.tracking,
            (raw.m12 - reverse.leakage) / reverse.transmission,
            (raw.m21 - forward.leakage) / forward.transmission,
            (raw.m22 - reverse.reflection.directivity) / reverse.reflection.tracking,
        );
        let incident = Matrix2::new(
            1.0 + forward.reflection.source_match * n.m11,
            reverse.load_match * n.m12,
            forward.load_match * n.m21,
            1.0 + reverse.reflection.source_match * n.m22,
        );
        n * incident.inverse()
    }

    /// The raw ratios for true S-parameters.
    pub fn embed(self, s: Matrix2) -> Matrix2 {
        let read = |path: PathTerms, s: Matrix2| {
            let passed = s.transmission(path.reflection.source_match, path.load_match);
            (path.reflection.embed(s.input_reflection(path.load_match)), path.leakage + path.transmission * passed)
        };
        let ((r11, r21), (r22, r12)) = (read(self.forward, s), read(self.reverse, s.flip()));
        Matrix2::new(r11, r12, r21, r22)
    }

    /// The far port's reflection tracking, as its termination changes it.
    #[inline]
    fn loaded_tracking(load_match: Complex64, far: ErrorTerms) -> Complex64 {
        far.tracking + far.directivity * (load_match - far.source_match)
    }

    /// Twelve terms have one more than two boxes and a switch need. This ratio is 1 where they agree.
    #[inline]
    pub fn consistency(self) -> Complex64 {
        let Self { forward, reverse } = self;
        forward.transmission * reverse.transmission
            / (Self::loaded_tracking(forward.load_match, reverse.reflection)
                * Self::loaded_tracking(reverse.load_match, forward.reflection))
    }

    /// The 8-term form. Leakage is dropped, and any inconsistency is shared between the two directions.
    pub fn to_eight(self) -> EightTerms {
        let Self { forward, reverse } = self;
        let (port1, port2) = (forward.reflection, reverse.reflection);
        let switch =
            |load_match, far: ErrorTerms| (load_match - far.source_match) / Self::loaded_tracking(load_match, far);
        let forward_switch = switch(forward.load_match, port2);
        let tracking = forward.transmission * (1.0 - port2.directivity * forward_switch);
        EightTerms {
            port1,
            port2,
            forward_tracking: tracking / principal_root(self.consistency()),
            forward_switch,
            reverse_switch: switch(reverse.load_match, port1),
        }
    }
}

impl EightTerms {
    /// The terms of two boxes whose port 2 faces the device, with the switch terms `[forward, reverse]`.
    #[inline]
    pub(crate) fn from_boxes(port1: WaveTerms, port2: WaveTerms, switch: [Complex64; 2]) -> Self {
        Self {
            port1: port1.ratios(),
            port2: port2.ratios(),
            forward_tracking: port1.toward_device * port2.toward_receiver,
            forward_switch: switch[0],
            reverse_switch: switch[1],
        }
    }

    /// Both boxes, once port 1's transmission toward the device is known.
    pub fn split(self, toward_device: Complex64) -> [WaveTerms; 2] {
        let second = self.port2.tracking * toward_device / self.forward_tracking;
        [self.port1.split(toward_device), self.port2.split(second)]
    }

    /// The 12-term form.
    #[inline]
    pub fn to_twelve(self) -> TwelveTerms {
        let path = |reflection: ErrorTerms, far: ErrorTerms, tracking: Complex64, switch: Complex64| {
            let echoes = (1.0 - far.directivity * switch).inv();
            let load_match = far.source_match + far.tracking * switch * echoes;
            PathTerms { reflection, load_match, transmission: tracking * echoes, leakage: Complex64::ZERO }
        };
        let reverse_tracking = self.port1.tracking * self.port2.tracking / self.forward_tracking;
        TwelveTerms {
            forward: path(self.port1, self.port2, self.forward_tracking, self.forward_switch),
            reverse: path(self.port2, self.port1, reverse_tracking, self.reverse_switch),
        }
    }
}
