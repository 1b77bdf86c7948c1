# Written by src/python/generate.py from proto/. Do not edit.
from google.protobuf import descriptor_pool as _descriptor_pool
from google.protobuf.internal import builder as _builder


DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile(
    b'\n\x1aneurostream/v1/rules.proto\x12\x0eneurostream.v1"\x11\n\x0fGetRulesRequest"'
    b'n\n\x10GetRulesResponse\x12\x1d\n\nrules_json\x18\x01 \x01(\tR\trulesJson\x12;\n\x0bclosed_loo'
    b'p\x18\x02 \x01(\x0b2\x1a.neurostream.v1.ClosedLoopR\nclosedLoop"0\n\x0fSetRulesReque'
    b'st\x12\x1d\n\nrules_json\x18\x01 \x01(\tR\trulesJson"1\n\x10SetRulesResponse\x12\x1d\n\nrules_j'
    b'son\x18\x01 \x01(\tR\trulesJson"\x0c\n\nArmRequest"J\n\x0bArmResponse\x12;\n\x0bclosed_loop'
    b'\x18\x01 \x01(\x0b2\x1a.neurostream.v1.ClosedLoopR\nclosedLoop"\x0f\n\rDisarmRequest"'
    b'M\n\x0eDisarmResponse\x12;\n\x0bclosed_loop\x18\x01 \x01(\x0b2\x1a.neurostream.v1.ClosedLo'
    b'opR\nclosedLoop"\x18\n\x16StreamDecisionsRequest"g\n\x17StreamDecisionsRespo'
    b'nse\x124\n\x08decision\x18\x01 \x01(\x0b2\x18.neurostream.v1.DecisionR\x08decision\x12\x16\n\x06mis'
    b'sed\x18\x02 \x01(\x03R\x06missed"\xc0\x01\n\nClosedLoop\x12\x14\n\x05armed\x18\x01 \x01(\x08R\x05armed\x12!\n\x0cwhy_di'
    b'sarmed\x18\x02 \x01(\tR\x0bwhyDisarmed\x12\x14\n\x05total\x18\x03 \x01(\x03R\x05total\x12\x1b\n\tmax_total\x18\x04 \x01'
    b'(\x03R\x08maxTotal\x120\n\x05rules\x18\x05 \x03(\x0b2\x1a.neurostream.v1.RuleCountsR\x05rules\x12\x14'
    b'\n\x05notes\x18\x06 \x03(\tR\x05notes"\xe1\x01\n\nRuleCounts\x12\x12\n\x04name\x18\x01 \x01(\tR\x04name\x12\x16\n\x06outpu'
    b't\x18\x02 \x01(\tR\x06output\x12\x14\n\x05fired\x18\x03 \x01(\x03R\x05fired\x12\x12\n\x04sham\x18\x04 \x01(\x03R\x04sham\x12A\n\x07ref'
    b"used\x18\x05 \x03(\x0b2'.neurostream.v1.RuleCounts.RefusedEntryR\x07refused\x1a:\n\x0c"
    b'RefusedEntry\x12\x10\n\x03key\x18\x01 \x01(\tR\x03key\x12\x14\n\x05value\x18\x02 \x01(\x03R\x05value:\x028\x01"\x9e\x01\n\x08Dec'
    b'ision\x12\x16\n\x06sample\x18\x01 \x01(\x03R\x06sample\x12\x12\n\x04rule\x18\x02 \x01(\tR\x04rule\x12\x18\n\x07outcome\x18\x03 \x01'
    b'(\tR\x07outcome\x12%\n\x0ematched_sample\x18\x04 \x01(\x03R\rmatchedSample\x12\x1a\n\x06age_ms\x18\x05 \x01'
    b'(\x01H\x00R\x05ageMs\x88\x01\x01B\t\n\x07_age_ms2\xa4\x03\n\x0bRuleService\x12R\n\x08GetRules\x12\x1f.neurostr'
    b'eam.v1.GetRulesRequest\x1a .neurostream.v1.GetRulesResponse"\x03\x90\x02\x01\x12M\n'
    b'\x08SetRules\x12\x1f.neurostream.v1.SetRulesRequest\x1a .neurostream.v1.SetR'
    b'ulesResponse\x12>\n\x03Arm\x12\x1a.neurostream.v1.ArmRequest\x1a\x1b.neurostream.v1'
    b'.ArmResponse\x12G\n\x06Disarm\x12\x1d.neurostream.v1.DisarmRequest\x1a\x1e.neurostr'
    b'eam.v1.DisarmResponse\x12i\n\x0fStreamDecisions\x12&.neurostream.v1.Stream'
    b'DecisionsRequest\x1a\'.neurostream.v1.StreamDecisionsResponse"\x03\x90\x02\x010\x01'
    b'B\x11\xaa\x02\x0eNeuroStream.V1b\x06proto3'
)
_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())
_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, 'neurostream.v1.rules_pb2', globals())
