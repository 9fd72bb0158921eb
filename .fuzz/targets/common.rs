// The code of the tests that every target includes.

#[path = "../../tests/common/handmade.rs"]
mod handmade;
#[path = "../../tests/common/properties.rs"]
mod properties;
#[path = "../../tests/common/reference/mod.rs"]
mod reference;
