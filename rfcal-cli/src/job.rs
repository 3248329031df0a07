//! Reading a job file, and the shapes that its keys share.

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

use anyhow::{Result, anyhow};
use rfcal_core::files::{Limits, nearest, read_text};
use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

pub(crate) const BACKSLASHES: &str = "write a path with backslashes in single quotes, as in 'data\\thru.s2p'";

pub(crate) fn read<J: DeserializeOwned>(path: &Path) -> Result<J> {
    let text = read_text(path, &Limits::default())?;
    toml::from_str(&text).map_err(|error| {
        let line = error.span().map(|span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        let place = line.map(|line| format!(", line {line}")).unwrap_or_default();
        let has_backslash = line.and_then(|line| text.lines().nth(line - 1)).is_some_and(|line| line.contains('\\'));
        let advice = match suggestion(error.message()) {
            Some(word) => format!("; did you mean `{word}`?"),
            None if has_backslash && text.parse::<toml::Table>().is_err() => format!("; {BACKSLASHES}"),
            None => String::new(),
        };
        anyhow!("{}{place}: {}{advice}", path.display(), error.message().replace(" field `", " key `"))
    })
}

/// serde quotes the unknown word first, and then the known ones.
fn suggestion(message: &str) -> Option<&str> {
    let mut quoted = message.strip_prefix("unknown ")?.split('`').skip(1).step_by(2);
    nearest(quoted.next()?, quoted)
}

/// A key that holds a word or a file's name, or else a table. Unlike an untagged enum, it keeps the table's errors.
#[derive(Clone, Debug)]
pub(crate) enum TextOr<T> {
    Text(String),
    Table(T),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for TextOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = TextOr<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string or a table")
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(TextOr::Text(text.into()))
            }

            fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Self::Value, M::Error> {
                T::deserialize(MapAccessDeserializer::new(map)).map(TextOr::Table)
            }
        }

        deserializer.deserialize_any(Either(PhantomData))
    }
}

/// The value of a key that `context` cannot do without.
pub(crate) fn required<'a, T>(value: &'a Option<T>, key: &str, context: &str) -> Result<&'a T> {
    value.as_ref().ok_or_else(|| anyhow!("{context} needs the key `{key}`"))
}

/// A key that is given and then ignored would be a silent guess.
pub(crate) fn refuse_unused(context: &str, keys: &[(&str, bool)]) -> Result<()> {
    match keys.iter().find(|(_, unused)| *unused) {
        Some((key, _)) => Err(anyhow!("{context} does not use the key `{key}`")),
        None => Ok(()),
    }
}
