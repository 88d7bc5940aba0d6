//! Live sonar streams: transports, and the 7k client and server.
