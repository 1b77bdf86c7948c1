namespace NeuroStream.Reports;

internal static class PageStyle
{
    public static Markup Css => new Markup().Add($$"""
        *{box-sizing:border-box}
        body{margin:0;background:#fff;color:#1c2430;font:15px/1.5 system-ui,"Segoe UI",Roboto,Helvetica,Arial,sans-serif}
        main{max-width:1168px;margin:auto;padding:28px 24px}
        h1{margin:0;font-size:26px;line-height:1.25}
        h1,p,li,dd{overflow-wrap:anywhere}
        header p{margin:4px 0 18px;color:#566172;max-width:none}
        h2{margin:40px 0 10px;padding-bottom:6px;border-bottom:1px solid #d9dee6;font-size:20px;scroll-margin-top:52px}
        h3{margin:22px 0 6px;font-size:16px}
        p{max-width:900px;margin:8px 0}
        a{color:#0b62a4}
        .note,figcaption,footer{color:#566172;font-size:13px}
        footer{margin-top:48px}
        .pass{--tone:#0a6b4d;--tint:#e8f6f0}.warn{--tone:#8a5a00;--tint:#fdf4de}.fail{--tone:#b3261e;--tint:#fdecea}
        .banner{margin:14px 0;padding:16px 20px;border-left:6px solid var(--tone,#0b62a4);border-radius:6px;background:var(--tint,#ebf3fa)}
        .banner strong{color:var(--tone,#0b62a4);font-size:20px}
        .banner ul{margin:6px 0 0;padding:0;list-style:none}
        .banner ul:empty{display:none}
        .banner li{display:flex;margin:3px 0}
        .banner li span{flex:0 0 24px;color:var(--tone)}
        .facts{display:flex;flex-wrap:wrap;gap:10px;margin:14px 0}
        .facts div{flex:1 1 auto;min-width:130px;padding:10px 14px;border:1px solid #d9dee6;border-radius:6px}
        dt{color:#566172;font-size:12.5px}dd{margin:0;font-size:19px;font-weight:600}
        nav{position:sticky;top:0;z-index:2;display:flex;gap:22px;overflow-x:auto;padding:10px 0;background:#fff;border-bottom:1px solid #d9dee6}
        nav a{font-size:14px;text-decoration:none;white-space:nowrap}
        .table{overflow:auto;margin:12px 0}.scrolls{max-height:640px}
        .beside{display:flex;flex-wrap:wrap;gap:0 32px}.beside>*{max-width:100%}
        table{border-collapse:collapse;font-size:13.5px;font-variant-numeric:tabular-nums}
        th,td{padding:4px 11px;border-bottom:1px solid #e8ebf0;text-align:left;vertical-align:top}
        td{max-width:560px;overflow-wrap:break-word}td.prose{min-width:220px;overflow-wrap:anywhere}td.prose:last-child{min-width:360px}
        th{position:sticky;top:0;background:#f3f5f8;font-weight:600;vertical-align:bottom}
        tbody tr:hover{background:#f8fafc}
        .n{text-align:right}td.n{white-space:nowrap}
        td.pass,td.warn,td.fail{color:var(--tone);background:var(--tint);white-space:nowrap}
        pre{overflow:auto;padding:12px 16px;border-radius:6px;background:#f3f5f8;font-size:12.5px}
        details{margin:10px 0}summary{color:#0b62a4;cursor:pointer}
        .figures{display:flex;flex-wrap:wrap;gap:14px 16px;margin:12px 0}
        figure{max-width:100%;margin:0;break-inside:avoid}
        figure>svg{display:block;width:100%;height:auto}
        @media print{nav{display:none}.table{max-height:none}h2,h3{break-after:avoid}*{print-color-adjust:exact} }
        """);
}
