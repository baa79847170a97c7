using System.Runtime.InteropServices;
using ModelDsl.Numerics;

namespace ModelDsl.Mpi;

/// <summary>
/// All processes that mpirun or srun has started, for <see cref="SolveOptions.Cluster"/>. Without a launcher, it is this one alone.
/// </summary>
public sealed unsafe class MpiWorld : Cluster, IDisposable
{
    private static readonly Lock Gate = new();

    private readonly MpiApi api;
    private readonly MpiHandles handles;
    private readonly nint headerType;
    private readonly nint headerOperation;
    private readonly nint maximum;

    private MpiWorld(MpiApi api, MpiHandles handles, int rank, int size)
        : base(rank, size)
    {
        // As one element of a type of its own, a header is never cut into parts for the operation.
        nint type = 0;
        _ = api.Type_contiguous(Header.Length, handles.Double, &type);
        _ = api.Type_commit(&type);
        this.api = api;
        this.handles = handles;
        headerType = type;
        headerOperation = Operation(&CombineHeaders);
        maximum = Operation(&CombineMaxima);
    }

    /// <summary>Starts MPI. Every rank calls this once, and disposes the result before it ends.</summary>
    /// <exception cref="DllNotFoundException">MPI is missing. The message says how to install it.</exception>
    /// <exception cref="InvalidOperationException">MPI was started before, or the library does not belong to the launcher.</exception>
    public static MpiWorld Start()
    {
        lock (Gate)
        {
            using var signals = new SignalGuard();
            var launcher = Launcher.Find();
            var api = MpiLibrary.Load(Environment.GetEnvironmentVariable(MpiLibrary.PathVariable), launcher);
            var handles = api.Handles!;
            int started,
                provided,
                rank,
                size;
            _ = api.Initialized(&started);
            if (started != 0)
                throw new InvalidOperationException(
                    "MPI can start only once in a process. Call MpiWorld.Start() once, and use that world for every solve."
                );
            _ = api.Init_thread(null, 0, handles.ThreadSerialized, &provided);
            _ = api.Comm_rank(handles.CommWorld, &rank);
            _ = api.Comm_size(handles.CommWorld, &size);
            string? fault =
                size == 1 && launcher?.Processes > 1
                    ? $"{launcher.Name} started {launcher.Processes} processes, but to the library, {api.Version}, each is alone. "
                        + "Use that library's own mpirun, give srun the option --mpi that suits it, or get the launcher's library. "
                        + $"{MpiLibrary.Advice}"
                : provided < handles.ThreadSerialized ? $"{api.Version} was built without support for threads, which MpiWorld needs."
                : null;
            if (fault is null)
                return new(api, handles, rank, size);
            _ = api.Finalize();
            throw new InvalidOperationException(fault);
        }
    }

    /// <summary>Waits until all ranks dispose their worlds, and ends MPI. A solve that others begin meanwhile throws there.</summary>
    public void Dispose()
    {
        if (!Leave())
            return;
        var type = headerType;
        var first = headerOperation;
        var second = maximum;
        _ = api.Type_free(&type);
        _ = api.Op_free(&first);
        _ = api.Op_free(&second);
        _ = api.Finalize();
    }

    private protected override void AllReduce(Span<double> values, Reduction reduction)
    {
        var (count, type, operation) =
            reduction == Reduction.Header
                ? (1, headerType, headerOperation)
                : (values.Length, handles.Double, reduction == Reduction.Sum ? handles.Sum : maximum);
        fixed (double* buffer = values)
            _ = api.Allreduce((void*)handles.InPlace, buffer, count, type, operation, handles.CommWorld);
    }

    private protected override void AllGather(ReadOnlySpan<byte> own, Span<byte> all, int[] lengths, int[] starts)
    {
        own.CopyTo(all[starts[Rank]..]);
        fixed (byte* buffer = all)
        fixed (
            int* counts = lengths,
                displacements = starts
        )
            _ = api.Allgatherv((void*)handles.InPlace, 0, handles.Byte, buffer, counts, displacements, handles.Byte, handles.CommWorld);
    }

    [UnmanagedCallersOnly]
    private static void CombineHeaders(double* source, double* target, int* count, void* type) =>
        Reduction.Header.Combine(new(source, *count * Header.Length), new(target, *count * Header.Length));

    [UnmanagedCallersOnly]
    private static void CombineMaxima(double* source, double* target, int* count, void* type) =>
        Reduction.Maximum.Combine(new(source, *count), new(target, *count));

    private nint Operation(delegate* unmanaged<double*, double*, int*, void*, void> combine)
    {
        const int Commutes = 1;
        nint operation = 0;
        _ = api.Op_create(combine, Commutes, &operation);
        return operation;
    }
}
