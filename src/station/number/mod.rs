//! From a telephone number as people write it to the digits that this line must dial.
//!
//! ```
//! use faxwright::station::number::DialPlan;
//!
//! let mut plan = DialPlan::default();
//! plan.country = Some("DE".parse()?);
//! assert_eq!(plan.dial_string("Fax: +49 (0)30 123456")?.to_string(), "030123456");
//! assert_eq!(plan.dial_string("tel:+1-212-555-0100")?.to_string(), "0012125550100");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod country;
mod emergency;
mod error;
mod plan;
#[cfg(test)]
mod tests;
mod written;

pub use country::{Country, CountryError};
pub use error::NumberError;
pub use plan::DialPlan;
