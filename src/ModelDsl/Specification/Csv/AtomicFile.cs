namespace ModelDsl.Specification;

/// <summary>Writes a file whole or not at all: a reader, or a crash, finds the old one or the new one.</summary>
internal static class AtomicFile
{
    /// <exception cref="IOException">The file cannot be written. The message names it.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        string? draft = null;
        try
        {
            // A link stays a link, and the file keeps its permissions.
            var target = new FileInfo(path);
            if (target.LinkTarget is not null)
                target = new(target.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
            using (
                var stream = new FileStream(
                    draft = Path.Combine(target.DirectoryName!, $".{Path.GetRandomFileName()}"),
                    FileMode.CreateNew,
                    FileAccess.Write
                )
            )
            {
                if (target.Exists && !OperatingSystem.IsWindows())
                    File.SetUnixFileMode(stream.SafeFileHandle, target.UnixFileMode);
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, target.FullName, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string reason =
                error is DirectoryNotFoundException ? "its folder does not exist."
                : Directory.Exists(path) ? "it is a folder."
                : error.Message;
            throw new IOException($"{path} cannot be written: {reason}", error);
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }
}
