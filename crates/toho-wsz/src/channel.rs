use keiki_registers::{Index, Labels, choices, numbered};

numbered! {
    #![extras]
    /// One of the four inputs.
    pub struct Channel: "channel" = Labels::Numbered("ch", 4);
}

impl Channel {
    /// Channel 1.
    pub const CH1: Self = Self::of::<1>();
    /// Channel 2.
    pub const CH2: Self = Self::of::<2>();
    /// Channel 3.
    pub const CH3: Self = Self::of::<3>();
    /// Channel 4, the only one that takes demand pulses.
    pub const CH4: Self = Self::of::<4>();
}

choices! {
    #![extras]
    /// Which pulse counts a [`ResetCount`](crate::ResetCount) clears.
    pub enum Counts {
        Ch1 = 1 "ch1",
        Ch2 = 2 "ch2",
        Ch3 = 3 "ch3",
        Ch4 = 4 "ch4",
        All = 5 "all",
    }
}

impl From<Channel> for Counts {
    fn from(channel: Channel) -> Self {
        Self::ALL[usize::from(channel.position())]
    }
}
