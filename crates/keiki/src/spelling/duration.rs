//! Lengths of time as people type them.

use std::time::Duration;

use jiff::SignedDuration;
use keiki_registers::ValueError;
use keiki_registers::codec::spelling::plain;

const HOUR: u64 = 3600;

/// Reads `300ms`, `1.5s` or `2m`. A bare number is refused, since its unit would be a guess.
pub fn parse(text: &str) -> Result<Duration, String> {
    let plain = match plain(text) {
        Err(ValueError::Other(cause)) => return Err(format!("{text:?} is ambiguous: {cause}")),
        plain => plain.unwrap_or_default(),
    };
    let duration = plain.to_ascii_lowercase().parse::<SignedDuration>().ok();
    let duration = duration.and_then(|duration| Duration::try_from(duration).ok());
    match duration {
        Some(duration) if duration <= Duration::from_secs(366 * 24 * HOUR) => Ok(duration),
        Some(_) => Err(format!("{text:?} is longer than a year")),
        None => Err(format!(
            "{text:?} is not a length of time; give a number and its unit, such as 300ms, 1.5s or 2m"
        )),
    }
}

/// The same, for a time-out.
pub fn parse_timeout(text: &str) -> Result<Duration, String> {
    let in_range = |timeout: &Duration| {
        (Duration::from_millis(1)..=Duration::from_secs(HOUR)).contains(timeout)
    };
    Some(parse(text)?)
        .filter(in_range)
        .ok_or_else(|| format!("a time-out is from 1ms to 1h, not {text}"))
}

/// The same, for a pause on a link.
pub fn parse_pause(text: &str) -> Result<Duration, String> {
    Some(parse(text)?)
        .filter(|pause| *pause <= Duration::from_secs(60))
        .ok_or_else(|| format!("a pause is at most 1m, not {text}"))
}

/// The same, for a delay around the line driver. Linux takes no more.
pub fn parse_rts_delay(text: &str) -> Result<Duration, String> {
    Some(parse(text)?)
        .filter(|delay| *delay <= Duration::from_millis(100))
        .ok_or_else(|| format!("the kernel delays by at most 100ms, not {text}"))
}

/// Text that [`parse`] reads back exactly.
pub fn show(duration: Duration) -> String {
    format!("{:#}", SignedDuration::try_from(duration).unwrap_or(SignedDuration::MAX))
}
