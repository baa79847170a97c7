using System.Runtime.InteropServices;

namespace ModelDsl.Mpi;

/// <summary>
/// The functions of mpi.h that are used, without their prefix. An error in any of them ends the job, which is MPI's default.
/// </summary>
/// <remarks>
/// A handle is a pointer in Open MPI and the standard interface, and an int in MPICH. On 64-bit little-endian processors,
/// an nint that starts at zero serves for both.
/// </remarks>
internal sealed unsafe class MpiApi(nint library)
{
    public readonly delegate* unmanaged<int*, nint, int, int*, int> Init_thread = (delegate* unmanaged<int*, nint, int, int*, int>)Export(
        library,
        nameof(Init_thread)
    );
    public readonly delegate* unmanaged<int*, int> Initialized = (delegate* unmanaged<int*, int>)Export(library, nameof(Initialized));
    public readonly delegate* unmanaged<int> Finalize = (delegate* unmanaged<int>)Export(library, nameof(Finalize));
    public readonly delegate* unmanaged<byte*, int*, int> Get_library_version = (delegate* unmanaged<byte*, int*, int>)Export(
        library,
        nameof(Get_library_version)
    );
    public readonly delegate* unmanaged<nint, int*, int> Comm_rank = (delegate* unmanaged<nint, int*, int>)Export(
        library,
        nameof(Comm_rank)
    );
    public readonly delegate* unmanaged<nint, int*, int> Comm_size = (delegate* unmanaged<nint, int*, int>)Export(
        library,
        nameof(Comm_size)
    );
    public readonly delegate* unmanaged<int, nint, nint*, int> Type_contiguous = (delegate* unmanaged<int, nint, nint*, int>)Export(
        library,
        nameof(Type_contiguous)
    );
    public readonly delegate* unmanaged<nint*, int> Type_commit = (delegate* unmanaged<nint*, int>)Export(library, nameof(Type_commit));
    public readonly delegate* unmanaged<nint*, int> Type_free = (delegate* unmanaged<nint*, int>)Export(library, nameof(Type_free));
    public readonly delegate* unmanaged<void*, int, nint*, int> Op_create = (delegate* unmanaged<void*, int, nint*, int>)Export(
        library,
        nameof(Op_create)
    );
    public readonly delegate* unmanaged<nint*, int> Op_free = (delegate* unmanaged<nint*, int>)Export(library, nameof(Op_free));
    public readonly delegate* unmanaged<void*, void*, int, nint, nint, nint, int> Allreduce = (delegate* unmanaged<
        void*,
        void*,
        int,
        nint,
        nint,
        nint,
        int>)Export(library, nameof(Allreduce));
    public readonly delegate* unmanaged<void*, int, nint, void*, int*, int*, nint, nint, int> Allgatherv = (delegate* unmanaged<
        void*,
        int,
        nint,
        void*,
        int*,
        int*,
        nint,
        nint,
        int>)Export(library, nameof(Allgatherv));

    /// <summary>The first line of what the library says of itself. It may be asked before it has started.</summary>
    public string Version
    {
        get
        {
            // The longer of the two families' limits.
            byte* text = stackalloc byte[8192];
            int length;
            _ = Get_library_version(text, &length);
            return Marshal.PtrToStringUTF8((nint)text)!.Split('\n', ',')[0].Replace('\t', ' ');
        }
    }

    /// <summary>Null for a library of no known family.</summary>
    public MpiHandles? Handles =>
        IsStandard ? MpiHandles.Standard
        : MpiHandles.OfOpenMpi(library) is { } open ? open
        : ((string[])["MPICH", "MVAPICH", "Intel", "Microsoft"]).Any(Version.Contains) ? MpiHandles.Mpich
        : null;

    /// <summary>MPICH 5 has the same name in both of its builds. The one with its own interface gives a negative version here.</summary>
    private bool IsStandard
    {
        get
        {
            int major = -1,
                minor;
            if (NativeLibrary.TryGetExport(library, "MPI_Abi_get_version", out nint version))
                _ = ((delegate* unmanaged<int*, int*, int>)version)(&major, &minor);
            return major >= 1;
        }
    }

    private static nint Export(nint library, string name) => NativeLibrary.GetExport(library, "MPI_" + name);
}
