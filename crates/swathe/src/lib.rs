//! Seabed-survey sonar data from vendor formats to maps and open formats.
