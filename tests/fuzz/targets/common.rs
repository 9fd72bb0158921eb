#[path = "../../common/handmade.rs"]
mod handmade;
#[path = "../../common/properties.rs"]
mod properties;
#[path = "../../common/reference.rs"]
mod reference;
