using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>What the functions of one worker have in common: the current values of the arguments.</summary>
internal sealed unsafe class Workspace<T>
    where T : unmanaged, ILanes<T>
{
    /// <param name="arguments">Their layout.</param>
    /// <param name="instance">Supplies the kernels with what is not a number.</param>
    /// <param name="errorScales">For each slot of a point, the size below which its error counts absolutely and not relatively.</param>
    /// <param name="arena">Holds the memory.</param>
    public Workspace(Arguments arguments, IModel instance, double[] errorScales, Arena arena)
    {
        Arguments = arguments;
        Instance = instance;
        ErrorScales = errorScales;
        Arena = arena.Apart();
        Values = Allocate(arguments.Count);
    }

    public Arguments Arguments { get; }

    public IModel Instance { get; }

    public double[] ErrorScales { get; }

    public Arena Arena { get; }

    /// <summary>The value of each argument. The leading ones are a point.</summary>
    public T* Values { get; }

    /// <summary>The group that the values belong to.</summary>
    public int Group { get; private set; }

    /// <summary>Whose pivot orders are tried first; see <see cref="Part"/>.</summary>
    public int History { get; private set; }

    /// <summary>
    /// Where the lanes lie in different segments, the mesh of each equal share of them; otherwise empty.
    /// A function is then called with the mesh that has the most steps.
    /// </summary>
    public Mesh[] LaneMeshes { get; set; } = [];

    /// <summary>Whether the Hessian of a misfit leaves out the term that its residual multiplies.</summary>
    public bool IsGaussNewton { get; set; }

    public void Enter(int group, int? history = null)
    {
        Group = group;
        History = history ?? group;
    }

    public Kernel<T> CreateKernel(int index) => Arguments.Model.CreateKernel<T>(index, Instance);

    public T* Allocate(long count) => Arena.Allocate<T>(count);
}
