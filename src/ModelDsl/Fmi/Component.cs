using System.Runtime.InteropServices;

namespace ModelDsl.Fmi;

/// <summary>The fmi2Status of a call.</summary>
internal enum Status
{
    Ok,
    Warning,
    Discard,
    Error,
}

/// <summary>What an fmi2Component points to: an instance, and the way to tell its importer what went wrong.</summary>
/// <param name="name">The importer's name for it.</param>
/// <param name="callbacks">Its fmi2CallbackFunctions, which are copied.</param>
internal sealed unsafe class Component(string name, nint* callbacks)
{
    private const int Logger = 0;
    private const int Environment = 4;

    private readonly nint logger = callbacks is null ? 0 : callbacks[Logger];
    private readonly nint environment = callbacks is null ? 0 : callbacks[Environment];

    public Instance? Instance { get; set; }

    /// <summary>Runs a call of the importer's. No exception may cross into its code.</summary>
    public static Status Run(nint handle, Action<Instance> call) => Run(handle, instance =>
        {
            call(instance);
            return null;
        });

    /// <summary>The same for a call that may return a warning.</summary>
    public static Status Run(nint handle, Func<Instance, string?> call) =>
        handle != 0 && GCHandle.FromIntPtr(handle).Target is Component component
            ? component.Try(() => call(component.Instance!))
            : Status.Error;

    public Status Try(Func<string?> call)
    {
        try
        {
            return call() is { } warning ? Log(Status.Warning, warning) : Status.Ok;
        }
        catch (Exception error)
        {
            return Log(Status.Error, error.GetBaseException().Message);
        }
    }

    private Status Log(Status status, string message)
    {
        if (logger == 0)
            return status;

        // The logger reads its message as a format of printf, in which # begins a value reference.
        string format = message.Replace("%", "%%", StringComparison.Ordinal).Replace("#", "##", StringComparison.Ordinal);
        nint[] texts = Array.ConvertAll([name, $"logStatus{status}", format], Marshal.StringToCoTaskMemUTF8);
        ((delegate* unmanaged<nint, nint, Status, nint, nint, void>)logger)(environment, texts[0], status, texts[1], texts[2]);
        Array.ForEach(texts, Marshal.FreeCoTaskMem);
        return status;
    }
}
