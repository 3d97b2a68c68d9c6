use core::time::Duration;

/// What is known about the open connection.
///
/// A request counts as lost from before it is sent until its reply is taken. So the record is right
/// wherever an exchange is dropped, with nothing to clean up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Connection {
    opened: Duration,
    /// The stream cannot go on: it holds part of a request, or its ids have run out.
    broken: bool,
    /// Requests in a row without a reply.
    unanswered: u8,
    /// The oldest id whose reply may still come. A gateway can answer out of order, so a later
    /// reply does not clear it.
    oldest_open: Option<u16>,
    /// A request that changes the device may still be on its way there.
    open_write: bool,
    has_sent: bool,
    has_answered: bool,
}

impl Connection {
    pub(super) const fn new(opened: Duration) -> Self {
        Self {
            opened,
            broken: false,
            unanswered: 0,
            oldest_open: None,
            open_write: false,
            has_sent: false,
            has_answered: false,
        }
    }

    pub(super) const fn opened(&self) -> Duration {
        self.opened
    }

    pub(super) const fn has_open_write(&self) -> bool {
        self.open_write
    }

    pub(super) const fn has_sent(&self) -> bool {
        self.has_sent
    }

    /// Until it has, what is no frame is taken for a greeting.
    pub(super) const fn has_answered(&self) -> bool {
        self.has_answered
    }

    /// Told of every id drawn, sent or not. After a wrap the oldest open one comes round first.
    pub(super) fn drew(&mut self, transaction: u16) {
        self.broken |= self.oldest_open == Some(transaction);
    }

    pub(super) const fn is_broken(&self) -> bool {
        self.broken
    }

    pub(super) const fn seems_deaf(&self, max_unanswered: u8) -> bool {
        self.unanswered >= max_unanswered
    }

    /// A reply came, if not to the last request.
    pub(super) fn heard(&mut self) {
        (self.unanswered, self.has_answered) = (0, true);
    }

    pub(super) fn sending(&mut self, transaction: u16, is_write: bool) {
        (self.broken, self.has_sent) = (true, true);
        self.unanswered = self.unanswered.saturating_add(1);
        self.oldest_open.get_or_insert(transaction);
        self.open_write |= is_write;
    }

    pub(super) fn sent(&mut self) {
        self.broken = false;
    }

    /// A reply also proves that every earlier request has been delivered.
    pub(super) fn answered(&mut self, transaction: u16) {
        self.heard();
        self.open_write = false;
        self.oldest_open.take_if(|oldest| *oldest == transaction);
    }
}
