//! Reading a list of points that is made at run time.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use modbus_core_traits::Transport;

use super::model::Model;
use super::outline::Outline;
use super::plan::Requests;
use super::selection::Selection;
use super::typed::Device;
use crate::declaration::Error;

/// How many of a list are planned together without an allocator.
const BATCH: usize = 16;

impl<M: Model, T: Transport> Device<M, T> {
    /// Reads a list of any length in the least line time, and gives the values in the list's order.
    ///
    /// Each item may be a tuple, or a [register enum](crate::RegisterEnum) for points of mixed types.
    ///
    /// ```
    /// use watanabe_wms::*;
    ///
    /// let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let circuits = [Circuit::CH2A, Circuit::CH1A];
    /// let points: Vec<_> = circuits.iter().map(|&it| Energy(it, Direction::Imported)).collect();
    /// let energies = meter.read_vec(&points).wait()?;
    /// assert_eq!(format!("{}, {}", energies[0], energies[1]), "3860 Wh, 8870 Wh");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub async fn read_vec<S: Selection<M>>(
        &mut self,
        points: &[S],
    ) -> Result<Vec<S::Output>, Error> {
        let slots = Vec::from_iter(points.iter().map(|point| point.needs(Outline::<M>::MAP)));
        let requests = Requests::covering(slots, Outline::<M>::MAP, self.request_cost());
        let mut captured = Vec::from_iter(points.iter().map(|_| S::NOTHING));
        self.gather(&requests, points, &mut captured).await?;
        points.iter().zip(&captured).map(|(it, has)| it.decode::<M>(has, self.options())).collect()
    }

    /// Reads a list of any length with no allocator, and gives `each` its items with their values, in
    /// order. It stops at the first error.
    ///
    /// Sixteen items at a time are planned together, so keep neighbours together in the list. In a spawned
    /// task, make the list with `.iter().copied().map(..)`: Rust cannot show a closure over a reference
    /// to be `Send` there.
    ///
    /// ```
    /// use watanabe_wms::{registers::WldRegister, *};
    ///
    /// let mut meter = Wms::<Wld>::new(sim::Twin::<Wld>::new(), UnitId::new(1)?);
    /// let voltages = WldRegister::all().filter(|it| matches!(it, WldRegister::Voltage(_)));
    /// let mut lines = Vec::new();
    /// meter.read_each(voltages, |point, value| lines.push(format!("{point} {value}"))).wait()?;
    /// assert_eq!((lines.len(), &*lines[0]), (9, "voltage.rs 219.81 V"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_each<S: Selection<M>>(
        &mut self,
        points: impl IntoIterator<Item = S>,
        mut each: impl FnMut(S, S::Output),
    ) -> Result<(), Error> {
        let mut points = points.into_iter().fuse();
        while let Some(first) = points.next() {
            // What is left over repeats the first, which costs no request.
            let mut batch = [first; BATCH];
            let places = batch[1..].iter_mut().zip(&mut points);
            let count = 1 + places.map(|(place, point)| *place = point).count();
            let requests = Requests::covering(
                batch.needs(Outline::<M>::MAP),
                Outline::<M>::MAP,
                self.request_cost(),
            );
            let mut captured = <[S; BATCH]>::NOTHING;
            self.gather(&requests, &batch, &mut captured).await?;
            for (point, captured) in batch.iter().zip(&captured).take(count) {
                each(*point, point.decode::<M>(captured, self.options())?);
            }
        }
        Ok(())
    }
}
