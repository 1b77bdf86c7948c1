# Written by src/python/generate.py from proto/. Do not edit.
from google.protobuf import descriptor_pool as _descriptor_pool
from google.protobuf.internal import builder as _builder


DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile(
    b'\n\x1cneurostream/v1/answers.proto\x12\x0eneurostream.v1"D\n\x14StreamAnswersR'
    b'equest\x12,\n\x12target_interval_db\x18\x01 \x01(\x01R\x10targetIntervalDb"\xdd\x02\n\x15StreamA'
    b'nswersResponse\x12\x16\n\x06trials\x18\x01 \x01(\x03R\x06trials\x12*\n\x11last_trial_sample\x18\x02 \x01('
    b'\x03R\x0flastTrialSample\x12?\n\nconditions\x18\x03 \x03(\x0b2\x1f.neurostream.v1.Conditio'
    b'nAnswerR\nconditions\x12,\n\x12target_interval_db\x18\x04 \x01(\x01R\x10targetIntervalD'
    b'b\x12&\n\x0fevoked_can_stop\x18\x05 \x01(\x08R\revokedCanStop\x12&\n\x0fspikes_can_stop\x18\x06 \x01'
    b'(\x08R\rspikesCanStop\x12+\n\x03ffr\x18\x07 \x01(\x0b2\x19.neurostream.v1.FfrAnswerR\x03ffr\x12\x14'
    b'\n\x05notes\x18\x08 \x03(\tR\x05notes"\x15\n\x13ResetAnswersRequest"\x16\n\x14ResetAnswersRespo'
    b'nse"\xcb\x02\n\x0fConditionAnswer\x12\x16\n\x06masker\x18\x01 \x01(\tR\x06masker\x12&\n\x0cfrequency_hz\x18'
    b'\x02 \x01(\x01H\x00R\x0bfrequencyHz\x88\x01\x01\x127\n\x06evoked\x18\x03 \x01(\x0b2\x1f.neurostream.v1.Thresho'
    b'ldAnswerR\x06evoked\x127\n\x06spikes\x18\x04 \x01(\x0b2\x1f.neurostream.v1.ThresholdAnswe'
    b'rR\x06spikes\x120\n\x05psths\x18\x05 \x03(\x0b2\x1a.neurostream.v1.LevelTraceR\x05psths\x12C\n\x0fe'
    b'voked_averages\x18\x06 \x03(\x0b2\x1a.neurostream.v1.LevelTraceR\x0eevokedAverages'
    b'B\x0f\n\r_frequency_hz"\xf5\x03\n\x0fThresholdAnswer\x127\n\x06status\x18\x01 \x01(\x0e2\x1f.neurostr'
    b'eam.v1.ThresholdStatusR\x06status\x12\x18\n\x07summary\x18\x02 \x01(\tR\x07summary\x12&\n\x0cthre'
    b'shold_db\x18\x03 \x01(\x01H\x00R\x0bthresholdDb\x88\x01\x01\x12\x1f\n\tci_low_db\x18\x04 \x01(\x01H\x01R\x07ciLowDb\x88\x01'
    b'\x01\x12!\n\nci_high_db\x18\x05 \x01(\x01H\x02R\x08ciHighDb\x88\x01\x01\x12#\n\rnarrow_enough\x18\x06 \x01(\x08R\x0cnar'
    b'rowEnough\x12\x19\n\x05noise\x18\x07 \x01(\x01H\x03R\x05noise\x88\x01\x01\x122\n\x06levels\x18\x08 \x03(\x0b2\x1a.neurostre'
    b'am.v1.LevelPointR\x06levels\x12\x14\n\x05notes\x18\t \x03(\tR\x05notes\x127\n\x06method\x18\n \x01(\x0e2\x1f'
    b'.neurostream.v1.ThresholdMethodR\x06method\x12\x1c\n\x07knee_db\x18\x0b \x01(\x01H\x04R\x06knee'
    b'Db\x88\x01\x01B\x0f\n\r_threshold_dbB\x0c\n\n_ci_low_dbB\r\n\x0b_ci_high_dbB\x08\n\x06_noiseB\n\n'
    b'\x08_knee_db"\xf5\x01\n\nLevelPoint\x12\x19\n\x08level_db\x18\x01 \x01(\x01R\x07levelDb\x12\x16\n\x06trials\x18\x02 '
    b'\x01(\x03R\x06trials\x12\x1a\n\x08response\x18\x03 \x01(\x01R\x08response\x12*\n\x0estandard_error\x18\x04 \x01(\x01H'
    b'\x00R\rstandardError\x88\x01\x01\x12\x1b\n\x06fitted\x18\x05 \x01(\x01H\x01R\x06fitted\x88\x01\x01\x12"\n\nevidence_z\x18\x06'
    b' \x01(\x01H\x02R\tevidenceZ\x88\x01\x01B\x11\n\x0f_standard_errorB\t\n\x07_fittedB\r\n\x0b_evidence_'
    b'z"\x9d\x01\n\nLevelTrace\x12\x1e\n\x08level_db\x18\x01 \x01(\x01H\x00R\x07levelDb\x88\x01\x01\x12\x16\n\x06trials\x18\x02 \x01(\x03'
    b'R\x06trials\x12\x19\n\x08start_ms\x18\x03 \x01(\x01R\x07startMs\x12\x17\n\x07step_ms\x18\x04 \x01(\x01R\x06stepMs\x12\x16\n\x06'
    b'values\x18\x05 \x03(\x02R\x06valuesB\x0b\n\t_level_db"\xd6\x02\n\tFfrAnswer\x12\'\n\x0fpositive_tria'
    b"ls\x18\x01 \x01(\x03R\x0epositiveTrials\x12'\n\x0fnegative_trials\x18\x02 \x01(\x03R\x0enegativeTrial"
    b's\x12\x18\n\x07summary\x18\x03 \x01(\tR\x07summary\x12\x1d\n\x07present\x18\x04 \x01(\x08H\x00R\x07present\x88\x01\x01\x12\x12\n\x04sr'
    b'cc\x18\x05 \x03(\x01R\x04srcc\x12\x1a\n\x06lag_ms\x18\x06 \x01(\x01H\x01R\x05lagMs\x88\x01\x01\x12\x1a\n\x06snr_db\x18\x07 \x01(\x01H\x02R\x05sn'
    b'rDb\x88\x01\x01\x124\n\x07average\x18\x08 \x01(\x0b2\x1a.neurostream.v1.LevelTraceR\x07average\x12\x1a\n\x08'
    b'warnings\x18\t \x03(\tR\x08warningsB\n\n\x08_presentB\t\n\x07_lag_msB\t\n\x07_snr_db*m\n\x0fTh'
    b'resholdMethod\x12 \n\x1cTHRESHOLD_METHOD_UNSPECIFIED\x10\x00\x12\x19\n\x15THRESHOLD_MET'
    b'HOD_KNEE\x10\x01\x12\x1d\n\x19THRESHOLD_METHOD_WAVEFORM\x10\x02*\xb9\x01\n\x0fThresholdStatus\x12 \n'
    b'\x1cTHRESHOLD_STATUS_UNSPECIFIED\x10\x00\x12\x1a\n\x16THRESHOLD_STATUS_FOUND\x10\x01\x12 \n\x1cT'
    b'HRESHOLD_STATUS_NO_RESPONSE\x10\x02\x12!\n\x1dTHRESHOLD_STATUS_BELOW_LEVELS\x10\x03'
    b'\x12#\n\x1fTHRESHOLD_STATUS_TOO_FEW_TRIALS\x10\x042\xcf\x01\n\rAnswerService\x12c\n\rStrea'
    b'mAnswers\x12$.neurostream.v1.StreamAnswersRequest\x1a%.neurostream.v1.'
    b'StreamAnswersResponse"\x03\x90\x02\x010\x01\x12Y\n\x0cResetAnswers\x12#.neurostream.v1.Re'
    b'setAnswersRequest\x1a$.neurostream.v1.ResetAnswersResponseB\x11\xaa\x02\x0eNeur'
    b'oStream.V1b\x06proto3'
)
_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())
_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, 'neurostream.v1.answers_pb2', globals())
