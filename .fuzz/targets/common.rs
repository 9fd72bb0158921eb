// The code of the tests that every target includes.

#[path = "../../tests/common/handmade.rs"]
mod handmade;
#[path = "../../tests/common/patching.rs"]
mod patching;
#[path = "../../tests/common/properties.rs"]
mod properties;
#[path = "../../tests/common/second_decoder/mod.rs"]
mod second_decoder;
