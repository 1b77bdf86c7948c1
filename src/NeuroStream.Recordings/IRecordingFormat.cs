namespace NeuroStream.Recordings;

/// <summary>One file format. <see cref="Recording"/> lists them all.</summary>
internal interface IRecordingFormat
{
    /// <summary>Whether the file or folder is of this format, judged quickly and by content.</summary>
    bool Recognises(string path);

    Recording Open(string path, RecordingOptions options);

    /// <summary>One path for each recording whose main file lies directly in the folder.</summary>
    IEnumerable<string> RecordingsIn(string folder) => Recognises(folder) ? [folder] : Folder.Files(folder).Where(Recognises);

    /// <summary>The files of other names that a recording found by one file is read from too.</summary>
    IEnumerable<string> FilesOf(string path) => [];
}
