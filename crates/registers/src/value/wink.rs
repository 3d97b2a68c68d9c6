crate::choices! {
    #![extras]
    /// What a command that blinks a device's lamp takes besides a time.
    pub enum Winking {
        /// Stops the blinking.
        Stop = 0x0000 "stop",
        /// Blinks until stopped.
        Forever = 0xFFFF "forever",
    }
}
