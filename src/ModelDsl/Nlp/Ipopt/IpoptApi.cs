using System.Runtime.InteropServices;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>The functions of IpStdCInterface.h, under their own names.</summary>
/// <remarks>Ipopt's boolean is an int up to 3.13 and one byte from 3.14. Reading a byte and returning an int suits both.</remarks>
internal sealed unsafe class IpoptApi(nint library)
{
    public readonly delegate* unmanaged[Cdecl]<
        int,
        double*,
        double*,
        int,
        double*,
        double*,
        int,
        int,
        int,
        void*,
        void*,
        void*,
        void*,
        void*,
        nint> CreateIpoptProblem = (delegate* unmanaged[Cdecl]<
        int,
        double*,
        double*,
        int,
        double*,
        double*,
        int,
        int,
        int,
        void*,
        void*,
        void*,
        void*,
        void*,
        nint>)
        NativeLibrary.GetExport(library, nameof(CreateIpoptProblem));

    public readonly delegate* unmanaged[Cdecl]<nint, void> FreeIpoptProblem = (delegate* unmanaged[Cdecl]<nint, void>)
        NativeLibrary.GetExport(library, nameof(FreeIpoptProblem));

    public readonly delegate* unmanaged[Cdecl]<nint, byte*, byte*, byte> AddIpoptStrOption = (delegate* unmanaged[Cdecl]<
        nint,
        byte*,
        byte*,
        byte>)
        NativeLibrary.GetExport(library, nameof(AddIpoptStrOption));

    public readonly delegate* unmanaged[Cdecl]<nint, byte*, double, byte> AddIpoptNumOption = (delegate* unmanaged[Cdecl]<
        nint,
        byte*,
        double,
        byte>)
        NativeLibrary.GetExport(library, nameof(AddIpoptNumOption));

    public readonly delegate* unmanaged[Cdecl]<nint, byte*, int, byte> AddIpoptIntOption = (delegate* unmanaged[Cdecl]<
        nint,
        byte*,
        int,
        byte>)
        NativeLibrary.GetExport(library, nameof(AddIpoptIntOption));

    public readonly delegate* unmanaged[Cdecl]<nint, void*, byte> SetIntermediateCallback = (delegate* unmanaged[Cdecl]<nint, void*, byte>)
        NativeLibrary.GetExport(library, nameof(SetIntermediateCallback));

    public readonly delegate* unmanaged[Cdecl]<nint, double*, double*, double*, double*, double*, double*, nint, IpoptStatus> IpoptSolve =
        (delegate* unmanaged[Cdecl]<nint, double*, double*, double*, double*, double*, double*, nint, IpoptStatus>)
            NativeLibrary.GetExport(library, nameof(IpoptSolve));
}
