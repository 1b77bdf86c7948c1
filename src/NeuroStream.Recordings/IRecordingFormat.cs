namespace NeuroStream.Recordings;

/// <summary>One file format.</summary>
internal interface IRecordingFormat
{
    /// <summary>True for a format that wraps another. It is asked first, and all that lies under its folder belongs to it.</summary>
    bool TakesPrecedence => false;

    /// <summary>Whether the file or folder is of this format, judged quickly and by content.</summary>
    bool Recognises(string path);

    Recording Open(string path, RecordingOptions options);

    /// <summary>One path for each recording whose main file lies directly in the folder.</summary>
    IEnumerable<string> RecordingsIn(string folder) => Recognises(folder) ? [folder] : Folder.Files(folder).Where(Recognises);
}
