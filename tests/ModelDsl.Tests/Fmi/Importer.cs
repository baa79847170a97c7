using System.Runtime.InteropServices;
using System.Xml.Linq;
using ModelDsl.Fmi;

namespace ModelDsl.Tests.Fmi;

/// <summary>Calls the FMI functions through their addresses, as an importer does. A call that fails throws what was logged.</summary>
internal sealed unsafe class Importer : IDisposable
{
    [ThreadStatic]
    private static string? logged;

    private readonly nint handle;

    public Importer(string? guid = null)
    {
        nint text = ((delegate* unmanaged<nint>)&Exports.Describe)();
        Description = XElement.Parse(Marshal.PtrToStringUTF8(text)!);
        nint id = Marshal.StringToCoTaskMemUTF8(guid ?? Description.Attribute("guid")!.Value);
        nint* callbacks = stackalloc nint[] { (nint)(delegate* unmanaged<nint, nint, int, nint, nint, void>)&Log, 0, 0, 0, 0 };
        handle = ((delegate* unmanaged<nint, int, nint, nint, nint*, int, int, nint>)&Exports.Instantiate)(0, 1, id, 0, callbacks, 0, 0);
        Marshal.FreeCoTaskMem(text);
        Marshal.FreeCoTaskMem(id);
        Check(handle == 0 ? Status.Error : Status.Ok);
    }

    public XElement Description { get; }

    public double this[string name]
    {
        get
        {
            uint reference = (uint)Variable(name).Attribute("valueReference")!;
            double value;
            Check(((delegate* unmanaged<nint, uint*, nuint, double*, Status>)&Exports.GetReal)(handle, &reference, 1, &value));
            return value;
        }
        set
        {
            uint reference = (uint)Variable(name).Attribute("valueReference")!;
            Check(((delegate* unmanaged<nint, uint*, nuint, double*, Status>)&Exports.SetReal)(handle, &reference, 1, &value));
        }
    }

    public byte[] State
    {
        get
        {
            nint state = 0;
            nuint size;
            Check(((delegate* unmanaged<nint, nint*, Status>)&Exports.GetFmuState)(handle, &state));
            Check(((delegate* unmanaged<nint, nint, nuint*, Status>)&Exports.SerializedFmuStateSize)(handle, state, &size));
            byte[] bytes = new byte[size];
            fixed (byte* first = bytes)
                Check(((delegate* unmanaged<nint, nint, byte*, nuint, Status>)&Exports.SerializeFmuState)(handle, state, first, size));
            Check(((delegate* unmanaged<nint, nint*, Status>)&Exports.FreeFmuState)(handle, &state));
            return bytes;
        }
        set
        {
            nint state = 0;
            var size = (nuint)value.Length;
            fixed (byte* first = value)
                Check(((delegate* unmanaged<nint, byte*, nuint, nint*, Status>)&Exports.DeSerializeFmuState)(handle, first, size, &state));
            Check(((delegate* unmanaged<nint, nint, Status>)&Exports.SetFmuState)(handle, state));
        }
    }

    public XElement Variable(string name) =>
        Description.Descendants("ScalarVariable").Single(variable => variable.Attribute("name")!.Value == name);

    public Importer Begin(double time = 0)
    {
        Check(((delegate* unmanaged<nint, int, double, double, int, double, Status>)&Exports.SetupExperiment)(handle, 0, 0, time, 0, 0));
        Check(((delegate* unmanaged<nint, Status>)&Exports.ExitInitializationMode)(handle));
        return this;
    }

    public void Step(double from, double length) =>
        Check(((delegate* unmanaged<nint, double, double, int, Status>)&Exports.DoStep)(handle, from, length, 1));

    public void Reset() => Check(((delegate* unmanaged<nint, Status>)&Exports.Reset)(handle));

    public void Dispose() => ((delegate* unmanaged<nint, void>)&Exports.FreeInstance)(handle);

    [UnmanagedCallersOnly]
    private static void Log(nint environment, nint name, int status, nint category, nint message) =>
        logged = Marshal.PtrToStringUTF8(message);

    private static void Check(Status status)
    {
        if (status != Status.Ok)
            throw new InvalidOperationException($"{status}: {logged}");
    }
}
