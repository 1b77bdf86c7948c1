namespace NeuroStream.Recordings;

/// <summary>One file format.</summary>
internal interface IRecordingFormat
{
    /// <summary>Whether the file or folder is of this format, judged quickly and by content.</summary>
    bool Recognises(string path);

    Recording Open(string path, RecordingOptions options);
}
