use rfcal_core::files::{ReadOptions, RecordOptions};
use rfcal_core::{Result, TimeRecord};

use super::{assert_refused, encodings};

fn parse(bytes: impl AsRef<[u8]>, channel: Option<usize>, step_s: Option<f64>) -> Result<TimeRecord> {
    let mut options = RecordOptions::default();
    (options.channel, options.step_s) = (channel, step_s);
    TimeRecord::parse("r.csv", bytes.as_ref(), &ReadOptions::default(), &options)
}

#[test]
fn every_layout_gives_the_same_record() {
    let tektronix = "\"Record Length\",3,\"Points\",0,0.5\n\"Sample Interval\",2e-9,s,2e-9,-1\n,,,4e-9,2\n";
    let siglent = "Record Length,Analog:3\nHorizontal Units,us\nSource,CH1\nSecond,Volt\n0,0.5\n2e-9,-1\n4e-9,2\n";
    let lecroy = "LECROY,1,Waveform\nSegments,1,SegmentSize,3\n#1,today,0\nTime,Ampl\n0,0.5\n2e-9,-1\n4e-9,2\n";
    let rigol = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2e-9,2e-9,\n1,9,0.5,\n2,9,-1,\n3,9,2,\n";
    for (text, channel, step_s) in [
        ("time_s,value,uncertainty\n0,0.5,9\n2e-9,-1,9\n4e-9,2,9\n", None, None),
        ("50 ohm load\nValue (mV);Time (ns)\n500,0;0\n-1000;2\n2000;4\n", None, None),
        ("Index,Time (nsec),Voltage (V)\n0,0,0.5\n1,2,-1\n2,4,2\nEnd of data\n", None, None),
        ("value,time_s,note\n0.5,0,\n-1,2e-9,glitch\n2,4e-9,\n", None, None),
        ("0 0.5\n2e-9 -1\n4e-9 2\n", None, None),
        ("# a note\n0,0.5\n2e-9,-1\n4e-9,2\n", None, None),
        ("# time (ns) | some pressure (MPa)\n0 0.5\n2 -1\n4 2\n", None, None),
        ("x-axis,1,2\nsecond,Volt,Volt\n0,9,+500E-03\n2E-09,9,-1\n4E-09,9,2\n6E-09,,\n", Some(2), None),
        (",CH1,\nSecond,Volt,\n0,0.5,\n2e-9,-1,\n4e-9,2,\n", None, None),
        ("0.5\n-1\n2\n", None, Some(2e-9)),
        ("CH1,CH2\n9,0.5\n9,-1\n9,2\n", Some(2), Some(2e-9)),
        (tektronix, None, None),
        (siglent, None, None),
        (lecroy, None, None),
        (rigol, Some(2), None),
    ] {
        for bytes in encodings(text) {
            let record = parse(bytes, channel, step_s).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(record.values(), [0.5, -1.0, 2.0], "{text}");
            assert!(record.time_s().iter().zip([0.0, 2e-9, 4e-9]).all(|(a, b)| (a - b).abs() < 1e-23), "{text}");
        }
    }
}

#[test]
fn what_is_unclear_or_damaged_is_refused() {
    let two = "X,CH1,CH2\n0,1,2\n1,1,2\n";
    assert_refused(parse(two, None, None), &["r.csv", "CH1", "CH2", "1 to 2"]);
    assert_refused(parse(two, Some(0), None), &["not 0"]);
    assert_refused(parse(two, Some(1), Some(1.0)), &["given step"]);
    for (text, phrases) in [
        ("Record Length,3,Points,0,1\n,,,1,1\n", ["line 1", "the 3"]),
        ("0,1\n1,1\n2,1\n4,1\n5,1\n", ["line 4", "uneven"]),
        ("0,oops\n1,1\n2,1\n", ["line 1", "oops"]),
        ("time_s,value\n0,1\n1,\n2,1\n", ["line 3", "empty"]),
        ("time,value\n0,1\n1,1\n", ["line 1", "unit"]),
        ("# time (min) | level\n0 1\n1 1\n", ["line 1", "unit"]),
        ("frequency_hz,value\n0,1\n1,1\n", ["line 1", "frequency_hz"]),
        ("1\n2\n", ["without times", "step"]),
        ("0,1\n", ["r.csv", "at least two"]),
        ("", ["r.csv", "no samples"]),
    ] {
        assert_refused(parse(text, None, None), &phrases);
    }
}
