//! Deserialisation that checks what the constructors check.

/// Implements `Deserialize` for a struct by reading its fields and calling its `validate(&self)`.
#[doc(hidden)]
#[macro_export]
macro_rules! deserialize_validated {
    ($name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? }) => {
        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<D: ::serde::Deserializer<'de>>(deserializer: D) -> ::std::result::Result<Self, D::Error> {
                #[derive(::serde::Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Fields {
                    $($(#[$attribute])* $field: $type),*
                }
                let Fields { $($field),* } = Fields::deserialize(deserializer)?;
                let value = Self { $($field),* };
                value.validate().map_err(::serde::de::Error::custom)?;
                Ok(value)
            }
        }
    };
}
