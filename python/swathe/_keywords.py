from typing import TypedDict


class ProcessingKeywords(TypedDict):
    pass


class MapKeywords(TypedDict):
    pass


class ConvertKeywords(TypedDict):
    pass


class WaterfallKeywords(TypedDict):
    pass


class CalibrateKeywords(TypedDict):
    pass
