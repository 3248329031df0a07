//! Whatever parses must be written and read back exactly, and converting twice must equal converting once.
#![no_main]

use rfcal::files::Touchstone;
use rfcal_fuzz::{in_proportion, options, sound, split};

const NAMES: [&str; 8] = ["a.txt", "a.s1p", "a.s2p", "a.s3p", "a.S4P", "a.ts", "a.s999p", "a.s0p"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_proportion(input, || check(input)));

fn check(input: &[u8]) {
    let (bytes, choice) = split(input);
    let options = options(choice >> 3);
    let Some(file) = sound(Touchstone::parse(NAMES[choice & 7], bytes, &options)) else { return };
    for name in ["b.ts".into(), format!("b.s{}p", file.network.ports())] {
        let once = match file.to_bytes(&name) {
            Ok(bytes) => String::from_utf8(bytes).unwrap(),
            // Version 1 cannot hold everything.
            Err(_) if name != "b.ts" => continue,
            Err(error) => panic!("{error}"),
        };
        let back =
            Touchstone::parse(&name, once.as_bytes(), &options).unwrap_or_else(|error| panic!("{error}\n{once}"));
        assert_eq!(back.network, file.network, "{once}");
        assert_eq!(back.noise.is_some(), file.noise.is_some(), "{once}");
        assert_eq!(String::from_utf8(back.to_bytes(&name).unwrap()).unwrap(), once);
    }
}
