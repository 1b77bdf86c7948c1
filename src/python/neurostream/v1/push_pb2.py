# Written by src/python/generate.py from proto/. Do not edit.
from google.protobuf import descriptor_pool as _descriptor_pool
from google.protobuf.internal import builder as _builder

import neurostream.v1.types_pb2 as _import_0

DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile(
    b'\n\x19neurostream/v1/push.proto\x12\x0eneurostream.v1\x1a\x1aneurostream/v1/type'
    b's.proto"\xba\x01\n\x11PushFramesRequest\x122\n\x06format\x18\x01 \x01(\x0b2\x1a.neurostream.v1.P'
    b'ushFormatR\x06format\x12!\n\x0cfirst_sample\x18\x02 \x01(\x03R\x0bfirstSample\x12\x18\n\x07samples\x18'
    b'\x03 \x01(\x0cR\x07samples\x124\n\x07markers\x18\x04 \x03(\x0b2\x1a.neurostream.v1.PushMarkerR\x07mar'
    b'kers"\xc8\x01\n\nPushFormat\x12#\n\rchannel_count\x18\x01 \x01(\x05R\x0cchannelCount\x12$\n\x0esamp'
    b'le_rate_hz\x18\x02 \x01(\x01R\x0csampleRateHz\x12?\n\x0bsample_type\x18\x03 \x01(\x0e2\x1e.neurostrea'
    b'm.v1.PushSampleTypeR\nsampleType\x12.\n\x13microvolts_per_step\x18\x04 \x01(\x01R\x11mi'
    b'crovoltsPerStep"T\n\nPushMarker\x12\x16\n\x06sample\x18\x01 \x01(\x03R\x06sample\x12.\n\x06marker\x18'
    b'\x02 \x01(\x0b2\x16.neurostream.v1.MarkerR\x06marker"5\n\x12PushFramesResponse\x12\x1f\n\x0bf'
    b'rame_count\x18\x01 \x01(\x03R\nframeCount*l\n\x0ePushSampleType\x12 \n\x1cPUSH_SAMPLE_TY'
    b'PE_UNSPECIFIED\x10\x00\x12\x1a\n\x16PUSH_SAMPLE_TYPE_INT16\x10\x01\x12\x1c\n\x18PUSH_SAMPLE_TYPE'
    b'_FLOAT32\x10\x022d\n\x0bPushService\x12U\n\nPushFrames\x12!.neurostream.v1.PushFra'
    b'mesRequest\x1a".neurostream.v1.PushFramesResponse(\x01B\x11\xaa\x02\x0eNeuroStream'
    b'.V1b\x06proto3'
)
_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())
_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, 'neurostream.v1.push_pb2', globals())
