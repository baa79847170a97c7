using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;
using static ModelDsl.Fmi.Component;

namespace ModelDsl.Fmi;

/// <summary>The C functions of FMI 2.0 for co-simulation. Native AOT exports them from a library that asks for it.</summary>
internal static unsafe class Exports
{
    private const int CoSimulation = 1;

    private static readonly nint Platform = Marshal.StringToCoTaskMemUTF8("default");
    private static readonly nint Standard = Marshal.StringToCoTaskMemUTF8("2.0");

    /// <summary>For the exporting tool: the description, or else why there is none.</summary>
    [UnmanagedCallersOnly(EntryPoint = "modelDslDescribe")]
    public static nint Describe()
    {
        try
        {
            using var unit = Create();
            return Marshal.StringToCoTaskMemUTF8(Description.Write(unit));
        }
        catch (Exception error)
        {
            return Marshal.StringToCoTaskMemUTF8(error.GetBaseException().Message);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetTypesPlatform")]
    public static nint GetTypesPlatform() => Platform;

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetVersion")]
    public static nint GetVersion() => Standard;

    [UnmanagedCallersOnly(EntryPoint = "fmi2Instantiate")]
    public static nint Instantiate(nint name, int type, nint guid, nint resources, nint* callbacks, int visible, int logs)
    {
        var component = new Component(Marshal.PtrToStringUTF8(name) ?? "", callbacks);
        var status = component.Try(() =>
        {
            component.Instance =
                type == CoSimulation
                    ? new(Create, Marshal.PtrToStringUTF8(guid) ?? "")
                    : throw new NotSupportedException("The FMU is for co-simulation only.");
            return null;
        });
        return status == Status.Ok ? GCHandle.ToIntPtr(GCHandle.Alloc(component)) : 0;
    }

    [UnmanagedCallersOnly(EntryPoint = "fmi2FreeInstance")]
    public static void FreeInstance(nint handle)
    {
        Run(handle, instance => instance.Dispose());
        if (handle != 0)
            GCHandle.FromIntPtr(handle).Free();
    }

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetDebugLogging")]
    public static Status SetDebugLogging(nint handle, int logs, nuint count, nint categories) => Status.Ok;

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetupExperiment")]
    public static Status SetupExperiment(nint handle, int hasTolerance, double tolerance, double start, int hasStop, double stop) =>
        Run(handle, instance => instance.SetStartTime(start));

    [UnmanagedCallersOnly(EntryPoint = "fmi2EnterInitializationMode")]
    public static Status EnterInitializationMode(nint handle) => Status.Ok;

    [UnmanagedCallersOnly(EntryPoint = "fmi2ExitInitializationMode")]
    public static Status ExitInitializationMode(nint handle) => Run(handle, instance => instance.EndInitialization());

    [UnmanagedCallersOnly(EntryPoint = "fmi2Terminate")]
    public static Status Terminate(nint handle) => Status.Ok;

    [UnmanagedCallersOnly(EntryPoint = "fmi2Reset")]
    public static Status Reset(nint handle) => Run(handle, instance => instance.Reset());

    [UnmanagedCallersOnly(EntryPoint = "fmi2DoStep")]
    public static Status DoStep(nint handle, double from, double length, int staysAhead) =>
        Run(handle, instance => instance.Step(from, length));

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetReal")]
    public static Status GetReal(nint handle, uint* references, nuint count, double* values) =>
        Each(handle, count, (instance, i) => values[i] = instance.Get(references[i], isInteger: false));

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetInteger")]
    public static Status GetInteger(nint handle, uint* references, nuint count, int* values) =>
        Each(handle, count, (instance, i) => values[i] = (int)instance.Get(references[i], isInteger: true));

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetReal")]
    public static Status SetReal(nint handle, uint* references, nuint count, double* values) =>
        Each(handle, count, (instance, i) => instance.Set(references[i], values[i]));

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetBoolean")]
    public static Status GetBoolean(nint handle, uint* references, nuint count, nint values) => None(handle, count);

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetString")]
    public static Status GetString(nint handle, uint* references, nuint count, nint values) => None(handle, count);

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetInteger")]
    public static Status SetInteger(nint handle, uint* references, nuint count, nint values) => None(handle, count);

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetBoolean")]
    public static Status SetBoolean(nint handle, uint* references, nuint count, nint values) => None(handle, count);

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetString")]
    public static Status SetString(nint handle, uint* references, nuint count, nint values) => None(handle, count);

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetFMUstate")]
    public static Status GetFmuState(nint handle, nint* state) => Run(handle, instance => Keep(state, instance.Save()));

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetFMUstate")]
    public static Status SetFmuState(nint handle, nint state) => Run(handle, instance => instance.Restore(Kept(state)));

    [UnmanagedCallersOnly(EntryPoint = "fmi2FreeFMUstate")]
    public static Status FreeFmuState(nint handle, nint* state) => Run(handle, _ => Free(state));

    [UnmanagedCallersOnly(EntryPoint = "fmi2SerializedFMUstateSize")]
    public static Status SerializedFmuStateSize(nint handle, nint state, nuint* size) =>
        Run(handle, _ => *size = (nuint)Kept(state).Length);

    [UnmanagedCallersOnly(EntryPoint = "fmi2SerializeFMUstate")]
    public static Status SerializeFmuState(nint handle, nint state, byte* bytes, nuint size) =>
        Run(handle, _ => Kept(state).CopyTo(new Span<byte>(bytes, checked((int)size))));

    [UnmanagedCallersOnly(EntryPoint = "fmi2DeSerializeFMUstate")]
    public static Status DeSerializeFmuState(nint handle, byte* bytes, nuint size, nint* state) =>
        Run(handle, _ => *state = GCHandle.ToIntPtr(GCHandle.Alloc(new Span<byte>(bytes, checked((int)size)).ToArray())));

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetDirectionalDerivative")]
    public static Status GetDirectionalDerivative(nint handle) => Unsupported(handle);

    [UnmanagedCallersOnly(EntryPoint = "fmi2SetRealInputDerivatives")]
    public static Status SetRealInputDerivatives(nint handle) => Unsupported(handle);

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetRealOutputDerivatives")]
    public static Status GetRealOutputDerivatives(nint handle) => Unsupported(handle);

    [UnmanagedCallersOnly(EntryPoint = "fmi2CancelStep")]
    public static Status CancelStep(nint handle) => Unsupported(handle);

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetStatus")]
    public static Status GetStatus(nint handle, int kind, nint value) => Status.Discard;

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetRealStatus")]
    public static Status GetRealStatus(nint handle, int kind, nint value) => Status.Discard;

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetIntegerStatus")]
    public static Status GetIntegerStatus(nint handle, int kind, nint value) => Status.Discard;

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetBooleanStatus")]
    public static Status GetBooleanStatus(nint handle, int kind, nint value) => Status.Discard;

    [UnmanagedCallersOnly(EntryPoint = "fmi2GetStringStatus")]
    public static Status GetStringStatus(nint handle, int kind, nint value) => Status.Discard;

    private static Unit Create() => (FmuHost.Create ?? throw new InvalidOperationException("The library has no model."))();

    private static Status Each(nint handle, nuint count, Action<Instance, nuint> call) => Run(handle, instance =>
        {
            for (nuint i = 0; i < count; i++)
                call(instance, i);
        });

    private static Status None(nint handle, nuint count) =>
        Each(handle, count, (_, _) => throw new InvalidOperationException("The FMU has no such variable."));

    private static Status Unsupported(nint handle) =>
        Each(handle, 1, (_, _) => throw new NotSupportedException("The FMU's description does not offer this function."));

    private static byte[] Kept(nint state) => (byte[])GCHandle.FromIntPtr(state).Target!;

    private static void Keep(nint* state, byte[] bytes)
    {
        Free(state);
        *state = GCHandle.ToIntPtr(GCHandle.Alloc(bytes));
    }

    private static void Free(nint* state)
    {
        if (state is null || *state == 0)
            return;
        GCHandle.FromIntPtr(*state).Free();
        *state = 0;
    }
}
