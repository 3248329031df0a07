//! The components of this crate's types, and of the standard containers.

use std::sync::Arc;

use super::{Components, Quantity};
use crate::kit::Termination;
use crate::{
    Angle, Complex64, DcPoint, ErrorBox, ErrorTerms, Matrix, MeasuredStandard, MeterReading, Network, Performance,
    PortWaves, Power, PowerCorrection, Raw, Standard, SwitchTerms, TimeRecord, Trace, WaveCorrection, WaveTerms, Waves,
};

/// Implements [`Quantity`] for a struct by visiting the fields listed.
#[doc(hidden)]
#[macro_export]
macro_rules! quantity_fields {
    ($type:ty: $($field:tt),+) => {
        impl $crate::uncertainty::Quantity for $type {
            fn visit(&mut self, components: &mut $crate::uncertainty::Components<'_>) {
                $($crate::uncertainty::Quantity::visit(&mut self.$field, components);)+
            }
        }
    };
}

quantity_fields!(DcPoint: volts, amps);
quantity_fields!(ErrorBox: directivity, source_match, tracking);
quantity_fields!(ErrorTerms: directivity, source_match, tracking);
quantity_fields!(MeasuredStandard: standard, reading);
quantity_fields!(Performance: input, output, dc);
quantity_fields!(PortWaves: a, b);
quantity_fields!(PowerCorrection: 0);
quantity_fields!(SwitchTerms: forward, reverse);
quantity_fields!(WaveTerms: directivity, source_match, toward_device, toward_receiver);

impl Quantity for f64 {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.reals(std::slice::from_mut(self));
    }

    fn visit_list(list: &mut [Self], components: &mut Components<'_>) {
        components.reals(list);
    }
}

impl Quantity for Complex64 {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.complexes(std::slice::from_mut(self));
    }

    fn visit_list(list: &mut [Self], components: &mut Components<'_>) {
        components.complexes(list);
    }
}

/// In watts.
impl Quantity for Power {
    fn visit(&mut self, components: &mut Components<'_>) {
        let mut watts = self.watts();
        watts.visit(components);
        *self = Self::from_watts(watts);
    }
}

/// In radians.
impl Quantity for Angle {
    fn visit(&mut self, components: &mut Components<'_>) {
        let mut radians = self.radians();
        radians.visit(components);
        *self = Self::from_radians(radians);
    }
}

impl Quantity for MeterReading {
    fn visit(&mut self, components: &mut Components<'_>) {
        let (Self::Incident(power) | Self::Absorbed(power)) = self;
        power.visit(components);
    }
}

impl<T: Quantity> Quantity for Option<T> {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.iter_mut().for_each(|value| value.visit(components));
    }
}

/// Each element is a point.
impl<T: Quantity> Quantity for Vec<T> {
    fn visit(&mut self, components: &mut Components<'_>) {
        T::visit_list(self, components);
    }
}

/// Each element is a point.
impl<T: Quantity, const N: usize> Quantity for [T; N] {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.points(self);
    }
}

impl<T: Quantity> Quantity for Arc<T> {
    fn visit(&mut self, components: &mut Components<'_>) {
        Self::make_mut(self).visit(components);
    }
}

impl<T: Quantity> Quantity for Raw<T> {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.0.visit(components);
    }
}

impl<A: Quantity, B: Quantity> Quantity for (A, B) {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.0.visit(components);
        self.1.visit(components);
    }
}

impl<A: Quantity, B: Quantity, C: Quantity> Quantity for (A, B, C) {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.0.visit(components);
        self.1.visit(components);
        self.2.visit(components);
    }
}

/// Each entry is a point, one column after another.
impl<T: Quantity> Quantity for Matrix<T> {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.points(self.entries_mut());
    }
}

impl Quantity for Trace {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(self.grid.hz());
        components.complexes(Arc::make_mut(&mut self.values).as_mut_slice());
    }
}

/// One S-parameter after another, by rows.
impl Quantity for Network {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(self.grid().hz());
        components.coordinates(self.reference_ohm());
        self.s.iter_mut().for_each(|trace| components.complexes(Arc::make_mut(trace).as_mut_slice()));
    }
}

impl Quantity for TimeRecord {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(&[self.step_s()]);
        components.reals(Arc::make_mut(&mut self.values).as_mut_slice());
    }
}

impl Quantity for Waves {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(self.grid().hz());
        self.ports.iter_mut().for_each(|port| port.visit(components));
    }
}

impl Quantity for WaveCorrection {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(self.grid().hz());
        self.ports.iter_mut().for_each(|port| port.visit(components));
    }
}

/// Its data, or else its coefficients and those of its offset.
impl Quantity for Standard {
    fn visit(&mut self, components: &mut Components<'_>) {
        match &mut self.termination {
            Termination::Data(data) => return data.visit(components),
            Termination::Capacitance(terms) | Termination::Inductance(terms) => terms.visit(components),
            Termination::Resistance(ohms) => ohms.visit(components),
            Termination::Matched => {}
        }
        components.points(
            [&mut self.offset.delay_s, &mut self.offset.loss_ohm_per_s]
                .into_iter()
                .chain(&mut self.offset.impedance_ohm),
        );
    }
}
