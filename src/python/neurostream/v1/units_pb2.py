# Written by src/python/generate.py from proto/. Do not edit.
from google.protobuf import descriptor_pool as _descriptor_pool
from google.protobuf.internal import builder as _builder

import neurostream.v1.types_pb2 as _import_0

DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile(
    b'\n\x1aneurostream/v1/units.proto\x12\x0eneurostream.v1\x1a\x1aneurostream/v1/typ'
    b'es.proto"\x11\n\x0fGetUnitsRequest"\x95\x01\n\x10GetUnitsResponse\x12*\n\x05units\x18\x01 \x03(\x0b2'
    b'\x14.neurostream.v1.UnitR\x05units\x12\x1f\n\x0bfrom_sample\x18\x02 \x01(\x03R\nfromSample\x124\n'
    b'\x08learning\x18\x03 \x01(\x0b2\x18.neurostream.v1.LearningR\x08learning"\xa9\x03\n\x04Unit\x12\x16\n\x06'
    b'number\x18\x01 \x01(\x05R\x06number\x12\x18\n\x07channel\x18\x02 \x01(\x05R\x07channel\x12\x16\n\x06single\x18\x03 \x01(\x08R\x06'
    b'single\x12%\n\x0emixture_reason\x18\x04 \x01(\tR\rmixtureReason\x12!\n\x0camplitude_uv\x18\x05 '
    b'\x01(\x02R\x0bamplitudeUv\x12&\n\x0fsignal_to_noise\x18\x06 \x01(\x01R\rsignalToNoise\x123\n\x15refr'
    b'actory_violations\x18\x07 \x01(\x01R\x14refractoryViolations\x12\x1c\n\tisolation\x18\x08 \x01(\x01'
    b'R\tisolation\x12/\n\x05state\x18\t \x01(\x0e2\x19.neurostream.v1.UnitStateR\x05state\x12\x16\n\x06'
    b'spikes\x18\n \x01(\x03R\x06spikes\x12\x17\n\x07rate_hz\x18\x0b \x01(\x01R\x06rateHz\x12\x14\n\x05scale\x18\x0c \x01(\x02R\x05sc'
    b'ale\x12\x1a\n\x08residual\x18\r \x01(\x02R\x08residual"\x15\n\x13GetUnitsFileRequest"5\n\x14GetUni'
    b'tsFileResponse\x12\x1d\n\nunits_json\x18\x01 \x01(\tR\tunitsJson"-\n\x11LearnUnitsReque'
    b'st\x12\x18\n\x07seconds\x18\x01 \x01(\x01R\x07seconds"J\n\x12LearnUnitsResponse\x124\n\x08learning\x18\x01'
    b' \x01(\x0b2\x18.neurostream.v1.LearningR\x08learning"\x17\n\x15CancelLearningReques'
    b't"\x18\n\x16CancelLearningResponse")\n\x11MergeUnitsRequest\x12\x14\n\x05units\x18\x01 \x03(\x05R'
    b'\x05units",\n\x12MergeUnitsResponse\x12\x16\n\x06sample\x18\x01 \x01(\x03R\x06sample"(\n\x10DropUnit'
    b'sRequest\x12\x14\n\x05units\x18\x01 \x03(\x05R\x05units"+\n\x11DropUnitsResponse\x12\x16\n\x06sample\x18\x01 '
    b'\x01(\x03R\x06sample"0\n\x0fSetUnitsRequest\x12\x1d\n\nunits_json\x18\x01 \x01(\tR\tunitsJson"*\n'
    b'\x10SetUnitsResponse\x12\x16\n\x06sample\x18\x01 \x01(\x03R\x06sample"\x14\n\x12StopSortingRequest"'
    b'-\n\x13StopSortingResponse\x12\x16\n\x06sample\x18\x01 \x01(\x03R\x06sample2\xc5\x05\n\x0bUnitService\x12R'
    b'\n\x08GetUnits\x12\x1f.neurostream.v1.GetUnitsRequest\x1a .neurostream.v1.Get'
    b'UnitsResponse"\x03\x90\x02\x01\x12^\n\x0cGetUnitsFile\x12#.neurostream.v1.GetUnitsFile'
    b'Request\x1a$.neurostream.v1.GetUnitsFileResponse"\x03\x90\x02\x01\x12S\n\nLearnUnits'
    b'\x12!.neurostream.v1.LearnUnitsRequest\x1a".neurostream.v1.LearnUnitsR'
    b'esponse\x12_\n\x0eCancelLearning\x12%.neurostream.v1.CancelLearningRequest'
    b'\x1a&.neurostream.v1.CancelLearningResponse\x12S\n\nMergeUnits\x12!.neurost'
    b'ream.v1.MergeUnitsRequest\x1a".neurostream.v1.MergeUnitsResponse\x12P\n'
    b'\tDropUnits\x12 .neurostream.v1.DropUnitsRequest\x1a!.neurostream.v1.Dr'
    b'opUnitsResponse\x12M\n\x08SetUnits\x12\x1f.neurostream.v1.SetUnitsRequest\x1a .n'
    b'eurostream.v1.SetUnitsResponse\x12V\n\x0bStopSorting\x12".neurostream.v1.S'
    b'topSortingRequest\x1a#.neurostream.v1.StopSortingResponseB\x11\xaa\x02\x0eNeuro'
    b'Stream.V1b\x06proto3'
)
_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())
_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, 'neurostream.v1.units_pb2', globals())
