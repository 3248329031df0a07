//! Load-pull MDIF files that hold no usable sweep.

use rfcal::files::Mdif;
use rfcal::loadpull::{RecordedSweep, WaveScale};

#[test]
fn a_power_that_overflows_is_refused() {
    for row in ["1e160 0 1e160 0 0 0 1 0 1 1", "1 0 0 0 0 0 1e160 0 1 1", "1 0 0 0 0 0 1 0 1e160 1e160"] {
        let text = format!("BEGIN W\n% harm a1(3) b1(3) a2(3) b2(3) V2 I2\n1 {row}\nEND\n");
        let file = Mdif::parse("s.mdf", text.as_bytes(), &Default::default()).unwrap();
        let message = RecordedSweep::from_mdif(&file, WaveScale::Peak).unwrap_err().to_string();
        assert!(message.contains("s.mdf, line 1") && message.contains("overflows"), "{message}");
    }
}
