//! What every sonar format implements, and the sensor sentences that they share.
