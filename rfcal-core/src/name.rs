//! The name that messages call a piece of data by.

use std::sync::Arc;

/// No part of the value: it is neither compared nor stored.
#[derive(Clone, Debug, Default)]
pub(crate) struct Name(Option<Arc<str>>);

impl Name {
    pub(crate) fn new(name: &str) -> Self {
        Self(Some(name.into()))
    }

    pub(crate) fn or<'a>(&'a self, fallback: &'a str) -> &'a str {
        self.0.as_deref().unwrap_or(fallback)
    }
}

impl PartialEq for Name {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
