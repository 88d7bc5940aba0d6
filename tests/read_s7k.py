"""Prints the records of a 7k file as themachinethatgoesping reads them, one JSON object a line."""

import importlib
import importlib.util
import json
import struct
import sys
from pathlib import Path
from typing import Any


def load_reader() -> Any:
    """The compiled reader, without the package's own start-up, which imports its plotting."""
    spec = importlib.util.find_spec("themachinethatgoesping")
    assert spec is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    return importlib.import_module(f"{spec.name}.echosounders_nanopy").s7k


def fields(record: Any) -> dict[str, Any]:
    """What the tests compare, for the types of record that they look at."""
    match type(record).__name__:
        case "RawDetection":
            return {
                "ping": record.get_ping_number(),
                "beams": record.beams.get_beam_descriptor_tensor().tolist(),
                "times": (record.beams.get_detection_point_tensor() / record.get_sampling_rate()).tolist(),
                "across": record.beams.get_rx_angle_tensor().tolist(),
                "along": record.get_tx_angle(),
            }
        case "SonarSettings":
            return {"frequency": record.get_frequency(), "sound_speed": record.get_sound_velocity()}
        case "Position":
            return {"place": [record.get_longitude_in_degrees(), record.get_latitude_in_degrees()]}
        case "RollPitchHeave":
            return {"motion": [record.get_roll(), record.get_pitch(), record.get_heave()]}
        case "SnippetData":
            return {
                "first": record.beams.get_snippet_start_tensor().tolist(),
                "samples": record.amplitudes.get_samples().tolist(),
            }
        case "CompressedWaterColumn":
            beams = range(record.get_number_beams())
            return {"beams": [record.beams.get_magnitude(beam).tolist() for beam in beams]}
        case _:
            return {}


def main(path: str) -> None:
    reader, data, offset = load_reader(), Path(path).read_bytes(), 0
    handler = reader.S7KFileHandler(path, init=False, show_progress=False)
    for record in handler.datagram_interface.datagrams():
        stored = data[offset : offset + record.get_size()]
        offset += len(stored)
        common = {
            "type": struct.unpack_from("<I", stored, 32)[0],
            "time": record.get_timestamp(),
            "head": record.get_system_enumerator(),
            "checksum": record.checksum_is_correct_static(stored),
        }
        print(json.dumps(common | fields(record)))


if __name__ == "__main__":
    main(sys.argv[1])
