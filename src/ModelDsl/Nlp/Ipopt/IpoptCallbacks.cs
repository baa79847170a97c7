using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>The callbacks of IpStdCInterface.h. Their last argument is the handle of an <see cref="IpoptRun"/>.</summary>
internal static unsafe class IpoptCallbacks
{
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Objective(int n, double* x, byte newX, double* objective, nint run) =>
        Run(run).Evaluate(IpoptRun.Part.Objective, x, new(objective, 1));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Gradient(int n, double* x, byte newX, double* gradient, nint run) =>
        Run(run).Evaluate(IpoptRun.Part.Gradient, x, new(gradient, n));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Rows(int n, double* x, byte newX, int m, double* rows, nint run) =>
        Run(run).Evaluate(IpoptRun.Part.Rows, x, new(rows, m));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Jacobian(int n, double* x, byte newX, int m, int count, int* rows, int* columns, double* entries, nint run) =>
        entries is null
            ? Copy(Run(run).JacobianPattern, count, rows, columns)
            : Run(run).Evaluate(IpoptRun.Part.Jacobian, x, new(entries, count));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Hessian(
        int n,
        double* x,
        byte newX,
        double objectiveFactor,
        int m,
        double* multipliers,
        byte newMultipliers,
        int count,
        int* rows,
        int* columns,
        double* entries,
        nint run
    ) =>
        entries is null
            ? Copy(Run(run).HessianPattern, count, rows, columns)
            : Run(run).Evaluate(IpoptRun.Part.Hessian, x, new(entries, count), objectiveFactor, new(multipliers, m));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static int Intermediate(
        int mode,
        int iteration,
        double objective,
        double primal,
        double dual,
        double barrier,
        double stepNorm,
        double regularization,
        double dualStep,
        double primalStep,
        int trials,
        nint run
    ) => Run(run).Report(new(iteration, objective, primal, dual, barrier, primalStep, regularization, Restoration: mode == 1));

    private static IpoptRun Run(nint handle) => GCHandle<IpoptRun>.FromIntPtr(handle).Target;

    private static int Copy((int[] Rows, int[] Columns) pattern, int count, int* rows, int* columns)
    {
        pattern.Rows.CopyTo(new Span<int>(rows, count));
        pattern.Columns.CopyTo(new Span<int>(columns, count));
        return 1;
    }
}
