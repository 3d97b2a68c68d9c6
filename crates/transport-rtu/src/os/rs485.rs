//! The kernel's RS-485 mode, in which it switches the line driver with RTS.

use crate::wiring::Rs485Wiring;

#[cfg(not(target_os = "linux"))]
pub(super) fn enable(
    _: &serial2::SerialPort,
    _: &std::path::Path,
    _: Rs485Wiring,
    _: bool,
) -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}

#[cfg(target_os = "linux")]
pub(super) use linux::enable;

#[cfg(target_os = "linux")]
mod linux {
    use core::time::Duration;
    use std::path::Path;
    use std::{fs, io};

    use serial2::SerialPort;
    use serial2::rs4xx::{Rs485Config, TransceiverMode};

    use super::Rs485Wiring;

    pub(in super::super) fn enable(
        port: &SerialPort,
        path: &Path,
        stated: Rs485Wiring,
        echo: bool,
    ) -> io::Result<()> {
        let config = match port.get_rs4xx_mode()? {
            TransceiverMode::Rs485(config) => config,
            // While the mode is off, serial2 hides the rest of what the kernel holds.
            _ => {
                let device = path.canonicalize()?;
                let class =
                    Path::new("/sys/class/tty").join(device.file_name().unwrap_or_default());
                // Since Linux 6.5 the UART is two levels above the port's device.
                let nodes = ["device/of_node", "device/../../of_node"].map(|node| class.join(node));
                nodes
                    .iter()
                    .find(|node| node.exists())
                    .map(|node| described(node))
                    .unwrap_or_default()
            }
        };
        port.set_rs4xx_mode(combined(config, stated, echo))
    }

    /// What a UART's `node` in the device tree says, by the kernel's binding `serial/rs485.yaml`.
    fn described(node: &Path) -> Rs485Config {
        let mut config = Rs485Config::new();
        config.set_invert_rts(node.join("rs485-rts-active-low").exists());
        if let Ok(&[a, b, c, d, e, f, g, h]) = fs::read(node.join("rs485-rts-delay")).as_deref() {
            let millis = |cell| Duration::from_millis(u32::from_be_bytes(cell).into());
            config.set_delay_before_send(millis([a, b, c, d]));
            config.set_delay_after_send(millis([e, f, g, h]));
        }
        config
    }

    fn combined(mut config: Rs485Config, stated: Rs485Wiring, echo: bool) -> Rs485Config {
        // serial2 would round a delay down.
        let delay = |stated: Duration, own| match stated.is_zero() {
            true => own,
            false => stated.saturating_add(Duration::from_nanos(999_999)),
        };
        config.set_full_duplex(echo);
        config.set_invert_rts(stated.active_low || config.get_invert_rts());
        config.set_bus_termination(stated.termination || config.get_bus_termination());
        config.set_delay_before_send(delay(stated.delay_before, config.get_delay_before_send()));
        config.set_delay_after_send(delay(stated.delay_after, config.get_delay_after_send()));
        config
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn what_is_stated_comes_on_top_of_the_device_tree() {
            let node =
                std::env::temp_dir().join(std::format!("keiki-of-node-{}", std::process::id()));
            fs::create_dir_all(&node).unwrap();
            fs::write(node.join("rs485-rts-active-low"), []).unwrap();
            fs::write(node.join("rs485-rts-delay"), [0, 0, 0, 3, 0, 0, 0, 5]).unwrap();
            let board = described(&node);
            fs::remove_dir_all(node).unwrap();

            let delay_after = Duration::from_micros(1_500);
            let stated = Rs485Wiring { termination: true, delay_after, ..Rs485Wiring::default() };
            let config = combined(board, stated, false);
            assert!(
                config.get_invert_rts()
                    && config.get_bus_termination()
                    && !config.get_full_duplex()
            );
            let delays = [config.get_delay_before_send(), config.get_delay_after_send()];
            assert_eq!(delays.map(|delay| delay.as_millis()), [3, 2]);
        }
    }
}
