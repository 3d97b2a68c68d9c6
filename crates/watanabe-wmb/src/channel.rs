//! Channels, and the pairs of relays that start and stop a machine.

use keiki_registers::{Index, Labels, numbered};

use crate::{HasRelays, Module, Order};

const PAIRS: &[&str] = &[
    "ch1-ch2",
    "ch3-ch4",
    "ch5-ch6",
    "ch7-ch8",
    "ch9-ch10",
    "ch11-ch12",
    "ch13-ch14",
    "ch15-ch16",
];

numbered! {
    #![extras]
    /// An input or an output. An extension's channels follow on from the main module's.
    ///
    /// A module with two kinds of terminal numbers each from 1, and the point says which is meant.
    #[doc(alias = "チャンネル")]
    pub struct Channel<M: Module>: "channel" = Labels::Numbered("ch", M::CHANNELS);

    /// Two relays that start and stop one machine. Pair 1 is channels 1 and 2, pair 2 is 3 and 4.
    pub struct Pair<M: HasRelays>: "pair" = Labels::Named(PAIRS.split_at(M::CHANNELS as usize / 2).0);
}

impl<M: HasRelays> Pair<M> {
    /// The relay that `order` drives: the odd channel to start, the even one to stop.
    pub fn relay(self, order: Order) -> Channel<M> {
        let position = 2 * self.position() + u8::from(order == Order::Stop);
        Channel::at(position).expect("a model has two relays for each of its pairs")
    }
}
