//! Commands for the sensors that feed the sonar, and for the ports that they use.

use swathe_wire::{Reserved, Text, codes, flags, group, record};

codes! {
    /// The telegram of a motion sensor.
    pub struct MotionFormat(u8) {
        TSS1 = 0 "TSS1",
        EM1000 = 1 "EM1000",
        EM3000 = 2 "EM3000",
        PASHR = 3 "PASHR",
        OCTANS_TAH = 4 "Octans TAH",
    }
}

codes! {
    /// The speed of a motion or heading port.
    pub struct SensorBaud(u8) {
        BAUD_4800 = 0 "4800",
        BAUD_9600 = 1 "9600",
        BAUD_14400 = 2 "14400",
        BAUD_19200 = 3 "19200",
        BAUD_28800 = 4 "28800",
        BAUD_38400 = 5 "38400",
        BAUD_56000 = 6 "56000",
        BAUD_57600 = 7 "57600",
        BAUD_115200 = 8 "115200",
    }
}

codes! {
    /// The speed of a port of an MB2.
    pub struct Mb2Baud(u8) {
        BAUD_1200 = 0 "1200",
        BAUD_2400 = 1 "2400",
        BAUD_4800 = 2 "4800",
        BAUD_9600 = 3 "9600",
        BAUD_14400 = 4 "14400",
        BAUD_19200 = 5 "19200",
        BAUD_28800 = 6 "28800",
        BAUD_38400 = 7 "38400",
        BAUD_56000 = 8 "56000",
        BAUD_57600 = 9 "57600",
        BAUD_115200 = 10 "115200",
    }
}

codes! {
    /// The parity of a serial line.
    pub struct Parity(u8) {
        NONE = 0 "none",
        EVEN = 1 "even",
        ODD = 2 "odd",
        SPACE = 3 "space",
        MARK = 4 "mark",
    }
}

codes! {
    /// The bits in a character.
    pub struct DataBits(u8) {
        FIVE = 0 "5",
        SIX = 1 "6",
        SEVEN = 2 "7",
        EIGHT = 3 "8",
    }
}

codes! {
    /// The bits after a character.
    pub struct StopBits(u8) {
        ONE = 0 "1",
        TWO = 1 "2",
    }
}

group! {
    /// How characters are framed on a serial line.
    pub struct LineFormat {
        /// Parity.
        parity: Parity,
        /// Data bits.
        data_bits: DataBits,
        /// Stop bits.
        stop_bits: StopBits,
    }
}

codes! {
    /// Which way a motion sensor counts roll.
    pub struct RollSense(u8) {
        PORT_UP = 0 "port up",
        PORT_DOWN = 1 "port down",
    }
}

group! {
    /// The motion sensor's connection. A sonar whose XML lists the choices takes indices into those lists.
    pub struct MotionPort {
        /// The telegram.
        format: MotionFormat,
        /// Speed, baud.
        baud: SensorBaud,
        /// Framing.
        line: LineFormat,
        /// What positive roll means.
        orientation: RollSense,
    }
}

record! {
    /// Sets up the motion sensor's input.
    pub struct MotionSensor<'a> {
        /// Its connection.
        port: MotionPort,
        /// Not used.
        reserved: Reserved<1>,
        /// Its delay, 0 to 0.05 s.
        latency: f32,
        /// Not used.
        reserved_2: Reserved<20>,
    }
}

group! {
    /// Which sensors an MB2 uses.
    pub struct SensorChoice {
        /// 1 for the built-in heading, pitch and roll sensor, 0 for the one on the RTA.
        built_in_motion: u8,
        /// 1 for the sound-velocity probe on the head, 0 for the one on the RTA.
        head_probe: u8,
    }
}

record! {
    /// Chooses the motion sensor and the sound-velocity probe of an MB2.
    pub struct CustomSensors<'a> {
        /// The choice.
        sensors: SensorChoice,
    }
}

group! {
    /// A serial port of an MB2.
    pub struct Mb2Port {
        /// Speed, baud.
        baud: Mb2Baud,
        /// Framing.
        line: LineFormat,
    }
}

group! {
    /// The serial ports of an MB2.
    pub struct Mb2Ports {
        /// For time.
        zda: Mb2Port,
        /// For position.
        gga: Mb2Port,
        /// For sound velocity.
        svp: Mb2Port,
        /// For heading, pitch and roll.
        hpr: Mb2Port,
        /// For heading.
        hdt: Mb2Port,
    }
}

record! {
    /// Sets up the five serial ports of an MB2.
    pub struct SerialPorts<'a> {
        /// The ports.
        ports: Mb2Ports,
    }
}

record! {
    /// Sets the three RRIO addresses of an MB2.
    pub struct RrioAddresses<'a> {
        /// The first, as address:port.
        first: Text<256>,
        /// The second, as address:port.
        second: Text<256>,
        /// The third, as address:port.
        third: Text<256>,
    }
}

flags! {
    /// What a manual sound velocity does.
    pub struct VelocityFlags(u16) {
        OVERRIDE = 0x01 "override",
        SETTINGS_ONLY = 0x02 "settings only",
        SET_FILTER = 0x04 "set filter",
    }
}

codes! {
    /// The smoothing of the sound velocity at the head.
    pub struct VelocityFilter(u8) {
        NO_VALUE = 0 "no value",
        NONE = 1 "none",
        LIGHT = 2 "light",
        NORMAL = 3 "normal",
        SVP70_WIZARD = 4 "SVP70 wizard",
        MANUAL = 128 "manual",
    }
}

record! {
    /// Sets the sound velocity at the head by hand, or its filter.
    pub struct SoundVelocity<'a> {
        /// Whether to ignore the sensor from now on, to leave the velocity as it is, and to set the filter.
        flags: VelocityFlags,
        /// Sound velocity, m/s.
        velocity: f32,
        /// The filter.
        filter: VelocityFilter,
        /// Not used.
        reserved: Reserved<3>,
    }
}

flags! {
    /// What a manual temperature does.
    pub struct TemperatureFlags(u16) {
        OVERRIDE = 0x01 "override",
        SETTINGS_ONLY = 0x02 "settings only",
    }
}

record! {
    /// Sets the water temperature by hand.
    pub struct Temperature<'a> {
        /// Whether to ignore the sensor from now on, and to leave the temperature as it is.
        flags: TemperatureFlags,
        /// Temperature, °C.
        temperature: f32,
        /// Not used.
        reserved: Reserved<4>,
    }
}
