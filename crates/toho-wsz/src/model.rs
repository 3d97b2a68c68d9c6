//! How to talk to the converter, and how to recognise it. Manual sections 16.1 and 16.3.

use core::time::Duration;

use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::Function;
use keiki_registers::{
    Choice, Device, Error, Fence, Identity, Map, Model, Point, Span, Table, Transport,
};

use crate::registers::Z5038Register;
use crate::{FirmwareVersion, InputType, Measurement, ResponseDelay, register};

/// How long the converter stays silent after power-on.
pub const START_UP: Duration = Duration::from_secs(4);

/// The channels, their two status words and the input type. It is also the longest read.
pub(crate) const BLOCK: Span = Span::new(Table::Input, Measurement::REGISTER.first().start(), 11);

/// The WS-Z5038.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Z5038;

impl Model for Z5038 {
    const MAP: &'static Map = {
        static MAP: Map = Map::new(
            "ws-z5038",
            "Toho WS-Z5038 converter, 4 pulse, thermistor or analogue inputs",
            &[
                Function::ReadHoldingRegisters,
                Function::ReadInputRegisters,
                Function::WriteRegister,
                Function::WriteRegisters,
            ],
            Z5038Register::TABLES,
        )
        .with_limits(BLOCK.count(), 1)
        .with_response_delay(ResponseDelay::REGISTER, Duration::from_millis(1))
        .with_gap(Duration::from_millis(2))
        .with_one_register_table()
        // With function 03H, no fence's reply can look like that to a read of the measurements.
        .with_fence(Fence::Read {
            table: Table::Holding,
            start: BLOCK.start(),
            longest: BLOCK.count(),
        });
        &MAP
    };

    /// The converter has no name to read. Its registers must be in their ranges, both read functions
    /// must agree, and the map must end where the manual's does.
    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        let mut block = [0; BLOCK.count() as usize];
        device.read_words(BLOCK, &mut block).await?;
        let [.., levels, thermistors, input] = block;
        if levels > 0xF || thermistors > 0xF || InputType::from_code(input).is_none() {
            return Ok(Identity::Other(None));
        }

        let (mut with_04, mut with_03) = ([0; 2], [0; 2]);
        let start = FirmwareVersion.entry().span().start();
        device.read_words(Span::new(Table::Input, start, 2), &mut with_04).await?;
        device.read_words(Span::new(Table::Holding, start, 2), &mut with_03).await?;
        let [version, delay] = with_04;
        if with_03 != with_04 || i64::from(delay) > register::LONGEST_DELAY {
            return Ok(Identity::Other(None));
        }

        let past_the_end = BLOCK.start() + BLOCK.count();
        let ends_there = match device.client().read_input(past_the_end, &mut [0]).await {
            Ok(()) => false,
            Err(error) if error.exception() == Some(Exception::IllegalAddress) => true,
            // The manual promises exception 02H. A unit that keeps to all else may still be one.
            Err(error) if error.is_timeout() || error.exception().is_some() => false,
            Err(error) => return Err(error.into()),
        };
        Ok(if ends_there && version != 0 { Identity::Confirmed } else { Identity::Possible })
    }
}

#[cfg(feature = "std")]
impl keiki_registers::named::Commission for Z5038 {
    const CHECKLIST: &'static keiki_registers::named::checklist::Checklist =
        &crate::checklist::CHECKLIST;
}
