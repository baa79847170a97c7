using System.Runtime.InteropServices;

namespace ModelDsl.Mpi;

/// <summary>The constants of mpi.h that are used, in which the families of libraries differ.</summary>
internal sealed record MpiHandles(nint CommWorld, nint Byte, nint Double, nint Sum, nint InPlace, int ThreadSerialized = 2)
{
    /// <summary>Those of MPICH, and of the libraries that keep its binary interface.</summary>
    public static MpiHandles Mpich { get; } = new(0x44000000, 0x4c00010d, 0x4c00080b, 0x58000003, -1);

    /// <summary>Those of the standard binary interface of MPI 5.0, whoever implements it.</summary>
    public static MpiHandles Standard { get; } = new(0x101, 0x247, 0x214, 0x21, 1, ThreadSerialized: 2048);

    /// <summary>Open MPI's are the addresses of objects that it exports. Null for another library.</summary>
    public static MpiHandles? OfOpenMpi(nint library) =>
        NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world)
            ? new(
                world,
                NativeLibrary.GetExport(library, "ompi_mpi_byte"),
                NativeLibrary.GetExport(library, "ompi_mpi_double"),
                NativeLibrary.GetExport(library, "ompi_mpi_op_sum"),
                1
            )
            : null;
}
