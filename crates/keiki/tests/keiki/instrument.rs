use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use keiki::bus::{self, Buffer, Call, ThreadBus};
use keiki::named::{Backup, Change, ChangeError, LineSettings, Survey};
use keiki::registers::bus::wire::Function;
use keiki::registers::{Map, RequestCost, Table};
use keiki::rtu::TaskBus;
use keiki::sim::{Bus, TcpServer, Twin};
use keiki::tcp::TokioTcp;
use keiki::watanabe_wmb::{Ao4, Di16};
use keiki::watanabe_wms::{Pe1n, Pe6n07, Wld};
use keiki::{
    Error, Instrument, Link, LinkSpec, Model, Options, ReadError, Route, Transport, UnitId, Wait,
};

const UNIT: UnitId = UnitId::from_byte(1);

fn open<T: Transport>(model: &str, transport: T) -> Instrument<T> {
    Instrument::open(model.parse().unwrap(), transport, UNIT)
}

fn read(instrument: &mut Instrument<impl Transport>, point: &str) -> String {
    instrument.read([point]).wait().unwrap()[0].1.to_string()
}

#[test]
fn every_model_is_read_by_name_through_a_simulated_link() {
    assert_eq!(Model::all().count(), 16);
    for model in Model::all() {
        let mut spec = LinkSpec::new(Route::Sim);
        spec.line = keiki::Line::new(4_000_000);
        let link = Link::open(&spec).unwrap();
        model.simulate(link.simulated().unwrap(), UNIT, Options::NONE, &[]).unwrap();
        let mut instrument = Instrument::open(model, link, UNIT);
        assert!(!instrument.read([""; 0]).wait().unwrap().is_empty(), "{model}");
        assert_eq!(instrument.warning(), None, "{model}");
    }
}

#[test]
fn other_patterns_get_another_plan() {
    let mut meter = open("wld", ThreadBus::new(Twin::<Wld>::new()));
    let values = ["voltage.rs", "current.r", "voltage.rs"].map(|point| read(&mut meter, point));
    assert_eq!(values, ["219.81 V", "70.00 A", "219.81 V"]);
    assert!(matches!(meter.read(["voltage.xy"]).wait(), Err(ReadError::Name(_))));
}

#[test]
fn a_counter_is_not_read_as_a_meter() {
    let twin = Twin::<Di16>::new();
    twin.set_words(Table::Input, 0, &[0, 4321]);
    let error = open("wld", twin).read(["current.r"]).wait().unwrap_err();
    assert!(
        matches!(error, ReadError::Device(Error::WrongModel { found: Some(it), .. }) if it == "wmb-di16")
    );
}

#[test]
fn what_was_prepared_for_one_model_is_never_used_on_another() {
    let (twin, pe1n) = (Twin::<Pe6n07>::new(), "wms-pe1n".parse().unwrap());
    let (mut other, mut own) =
        (open("wms-pe6n-07", twin.clone()), open("wms-pe1n", Twin::<Pe1n>::new()));
    let is_refused =
        |error| matches!(error, Some(ChangeError::Invalid(why)) if why.contains("not wms-pe1n"));

    let survey = Survey::of(pe1n, &["ch1a.voltage.rs"], RequestCost::NETWORK).unwrap();
    assert!(matches!(other.run(&survey).wait().results(), [Err(Error::WrongModel { .. })]));

    let change = Change::of(pe1n, [("low-cut", "2.5")], Options::NONE).unwrap();
    assert!(is_refused(change.clone().review(other.device()).wait().err()));
    assert!(is_refused(change.send_unchecked(other.device()).wait().err()));
    let reviewed = change.review(own.device()).wait().unwrap();
    assert!(is_refused(reviewed.apply(other.device(), &mut |_, _| {}).wait().err()));

    let backup = Backup::read(own.device(), &mut |_, _| {}).wait().unwrap();
    assert!(is_refused(
        backup.compare(other.device(), LineSettings::Keep, &mut |_, _| {}).wait().err()
    ));
    let restore = backup.compare(own.device(), LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    assert!(is_refused(restore.apply(other.device(), &mut |_, _| {}).wait().err()));
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_write_that_would_erase_energy_is_refused() {
    let twin = Twin::<Pe1n>::new();
    let error = open("wms-pe1n", twin.clone()).write([("low-cut", "2.5")]).wait().unwrap_err();
    assert!(error.to_string().contains("erases the energy"), "{error}");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_response_delay_that_a_procedure_writes_is_allowed_for_afterwards() {
    let mut module = open("wmb-ao4", Twin::<Ao4>::new());
    module.device().client().set_timeout(Duration::from_millis(100));
    for delay in [900, 20] {
        module.write([("response-delay", &*delay.to_string())]).wait().unwrap();
        assert_eq!(module.device().client().response_delay(), Duration::from_millis(delay));
    }
}

#[test]
fn a_probe_finds_a_meters_word_order() {
    let model: Model = "xm-110".parse().unwrap();
    let options = model.map().parse_options([("word-order", "low-first")]).unwrap();
    let mut meter =
        Instrument::open(model, Twin::<keiki::takemoto_xm110::Xm110>::with_options(options), UNIT);
    let found = meter.probe().wait().unwrap().unwrap();
    assert_eq!(options.with_probed(found), Options::NONE.with_probed(found));
    assert_eq!(read(&mut meter, "energy.imported"), "12345600 Wh");
    assert!(open("wld", Twin::<Wld>::new()).probe().wait().is_none());
}

#[test]
fn a_map_made_at_run_time_is_read_written_and_backed_up() {
    let known: Model = "wmb-ao4".parse().unwrap();
    let rows = known.map().registers().filter(|row| row.name() != "model");
    let tables = vec![&*Vec::from_iter(rows).leak()].leak();
    let functions = &[Function::ReadHoldingRegisters, Function::WriteRegister];
    let model = Model::from_map(Box::leak(Box::new(Map::new(
        "mine",
        "Made at run time",
        functions,
        tables,
    ))));
    assert_eq!((model.driver(), known.driver()), (None, Some("watanabe-wmb")));
    assert_eq!(model.simulate(&Bus::new(), UNIT, Options::NONE, &[]), Ok(()));

    let mut module = Instrument::open(model, Twin::<Ao4>::new(), UNIT);
    let backup = Backup::read(module.device(), &mut |_, _| {}).wait().unwrap();
    assert!(backup.to_string().contains("model = \"mine\""));
    module.write([("response-delay", "50")]).wait().unwrap();
    assert_eq!(read(&mut module, "response-delay"), "50 ms");
    assert!(module.warning().unwrap().contains("is wmb-ao4, not mine"));
    let restore =
        backup.compare(module.device(), LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    restore.apply(module.device(), &mut |_, _| {}).wait().unwrap();
    assert_eq!(read(&mut module, "response-delay"), "0 ms");
}

#[test]
fn a_transport_need_not_be_send() {
    struct Local(Rc<RefCell<Twin<Ao4>>>);

    impl Transport for Local {
        async fn exchange(
            &mut self,
            call: &Call<'_>,
            reply: &mut Buffer,
        ) -> Result<usize, bus::Error> {
            self.0.borrow_mut().exchange(call, reply).wait()
        }
    }

    let mut module = open("wmb-ao4", Local(Rc::default()));
    module.write([("ch1.output.fixed", "42.5")]).wait().unwrap();
    assert_eq!(read(&mut module, "ch1.output.fixed"), "42.50 %");
}

#[tokio::test(flavor = "multi_thread")]
async fn instruments_on_one_bus_can_be_spawned() {
    let second = UnitId::from_byte(2);
    let twins = Bus::new().with(UNIT, Twin::<Wld>::new()).with(second, Twin::<Ao4>::new());
    let server = TcpServer::bind("127.0.0.1:0", twins).unwrap();
    let bus = TaskBus::new(TokioTcp::connect(server.address()).await.unwrap());
    let mut meter = open("wld", bus.clone());
    let mut module = Instrument::open("wmb-ao4".parse().unwrap(), bus, second);
    let reading = tokio::spawn(async move { meter.read(["voltage.rs"]).await });
    let writing = tokio::spawn(async move {
        module.write([("ch1.output.fixed", "42.5")]).await?;
        let backup = Backup::read(module.device(), &mut |_, _| {}).await?;
        let restore = backup.compare(module.device(), LineSettings::Keep, &mut |_, _| {}).await?;
        restore.apply(module.device(), &mut |_, _| {}).await
    });
    assert_eq!(reading.await.unwrap().unwrap()[0].1.to_string(), "219.81 V");
    writing.await.unwrap().unwrap();
}

#[test]
fn a_missing_port_says_so() {
    let error = Link::open(&LinkSpec::new(Route::Serial("missing".into()))).unwrap_err();
    assert_eq!(error.link_error(), Some(bus::LinkError::PortMissing));
}

#[test]
fn a_pass_allocates_no_more_for_many_points_than_for_one() {
    /// Every register is 0, and nothing is allocated.
    struct Zeros;

    impl Transport for Zeros {
        async fn exchange(
            &mut self,
            call: &Call<'_>,
            reply: &mut Buffer,
        ) -> Result<usize, bus::Error> {
            let bus::wire::Request::Read { table, count, .. } = *call.request() else { panic!() };
            let len = table.data_len(count);
            reply.fill(0);
            reply[..2].copy_from_slice(&[call.request().function(), len as u8]);
            Ok(2 + len)
        }
    }

    let mut meter = open("wms-pe6n-07", Zeros);
    meter.device().assume_model();
    let allocations = ["ch1a.voltage.rs", "ch1a.*"].map(|pattern| {
        let survey = Survey::of(meter.device().model(), &[pattern], RequestCost::NETWORK).unwrap();
        assert!(meter.run(&survey).wait().failure().is_none());
        allocation_counter::measure(|| drop(meter.run(&survey).wait())).count_total
    });
    assert_eq!(allocations, [3, 3]);
}
